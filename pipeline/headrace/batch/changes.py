"""What moved between two lines of a site's history, and which input moved it."""

import math
from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any, TypeAlias

from headrace.batch.fingerprint import SWITCHED_OFF

Entry: TypeAlias = Mapping[str, Any]

# How the name of an input begins if it is live data, as in "The discharge from USGS ...".
LIVE = "The "
_MOST_KEYS = 6
# Less than this is rounding, as between two machines.
_TOLERANCE = 1e-6
# A key of the summary, with its label, its unit for display, and the factor to that unit.
_RESOURCE = {
    "mean_speed_m_s": ("Mean speed", "m/s", 1.0),
    "max_speed_m_s": ("Highest speed", "m/s", 1),
    "design_speed_m_s": ("Design speed", "m/s", 1),
    "mean_discharge_m3_s": ("Mean discharge", "m3/s", 1),
    "mean_head_m": ("Mean head", "m", 1),
}
_TURBINE = {
    "annual_energy_kwh": ("annual energy", "kWh", 1),
    "uncertainty.p90_kwh": ("P90 energy", "kWh", 1),
    "anchor_load_kn": ("anchor load", "N", 1e3),
    "support.design_load_kn": ("design load", "N", 1e3),
    "supply.fuel_saved_l": ("fuel saved", "L", 1),
    "support.anchor_mass_kg": ("anchor mass", "kg", 1),
    "economics.lcoe_per_kwh": ("cost of energy", "per kWh", 1),
}


def changes_since(
    before: Entry, now: Entry, old_keys: Mapping[str, str], new_keys: Mapping[str, str]
) -> dict[str, Any]:
    """The causes and the figures that moved. `old_keys` is empty if they are not known."""
    causes = [
        *_site_causes(before, now, old_keys, new_keys),
        *_input_causes(before["inputs"], now["inputs"]),
        *_software_causes(before["software"], now["software"]),
    ]
    old, new = _figures(before["summary"]), _figures(now["summary"])
    figures = [
        {"label": label, "before": old.get(key), "after": new.get(key), "unit": unit}
        for key in new | old
        for label, unit in [key]
        if _differ(old.get(key), new.get(key))
    ]
    return {"since": before["time"], "causes": causes, "figures": figures}


def _site_causes(
    before: Entry, now: Entry, old_keys: Mapping[str, str], new_keys: Mapping[str, str]
) -> Iterator[str]:
    was, name = (PureWindowsPath(entry["site_file"]).name for entry in (before, now))
    edited = before.get("site_checksum") != now["site_checksum"]
    if was != name or (edited and before["site_file"] != now["site_file"]):
        yield f"The site file is now {now['site_file']}; it was {before['site_file']}."
    if not edited:
        return
    edits = list(_edits(old_keys, new_keys)) if old_keys else []
    if len(edits) > _MOST_KEYS:
        edits[_MOST_KEYS - 1 :] = [f"{len(edits) - _MOST_KEYS + 1} more keys changed"]
    yield f"The site file {name} changed" + (f": {'; '.join(edits)}." if edits else ".")


def _edits(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    for key in new | old:  # type: ignore[operator]
        if key not in old:
            yield f"{key} was set to {new[key]}"
        elif key not in new:
            yield f"{key} was removed"
        elif old[key] != new[key]:
            same_start = old[key].endswith("…") or new[key].endswith("…")
            yield f"{key} changed" if same_start else f"{key} went from {old[key]} to {new[key]}"


def _input_causes(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    for name, known in new.items():
        if name not in old:
            yield f"{name} is a new input."
        elif old[name] != known:
            yield f"{name} changed." if name.startswith(LIVE) else f"The content of {name} changed."
    yield from (f"{name} is no longer an input." for name in old if name not in new)


def _software_causes(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    for name in sorted({*old, *new}):
        was, now = old.get(name, ""), new.get(name, "")
        number, old_number = now.partition(" ")[0], was.partition(" ")[0]
        if was == now:
            continue
        if name == SWITCHED_OFF:
            yield f"The {SWITCHED_OFF} went from {was or 'none'} to {now or 'none'}."
        elif not (was and now):
            yield f"The package {name} was {'installed' if now else 'removed'}."
        elif number == old_number:
            yield f"The code of {name} {number} changed."
        else:
            yield f"The version of {name} went from {old_number} to {number}."


def _figures(summary: Entry) -> dict[tuple[str, str], float]:
    parts = [("", summary.get("resource"), _RESOURCE)]
    parts += [(f"{row.get('name')}: ", row, _TURBINE) for row in summary.get("turbines") or ()]
    found = {}
    for prefix, part, keys in parts:
        for key, (label, unit, factor) in keys.items():
            value = part
            for step in key.split("."):
                value = value.get(step) if isinstance(value, Mapping) else None
            if isinstance(value, int | float):
                found[prefix + label, unit] = value * factor
    return found


def _differ(old: float | None, new: float | None) -> bool:
    return old is None or new is None or not math.isclose(old, new, rel_tol=_TOLERANCE)
