"""What changed since a site's last assessment: its inputs, its figures and its records' extent."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any, TypeAlias

from headrace.assessment.study import Study, describe_sources
from headrace.batch.fingerprint import SWITCHED_OFF, checksum
from headrace.batch.jobs import Job
from headrace.common.findings import MATERIAL, Finding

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

# A record's "rows", "start" and "end". It is "lost" while the record falls short of them.
Extent: TypeAlias = dict[str, Any]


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


def record_extents(
    job: Job, study: Study, keys: Mapping[str, str], findings: list[Finding]
) -> dict[str, Extent]:
    """The extent of each record, to compare at the next run. One that shrank gets a finding.

    Its earlier extent is then kept, so that the finding persists until it is fixed or accepted.
    """
    rows = [row for row in describe_sources(study) if "end" in row]
    extents = {}
    for row in rows:
        name, now = row["name"], {"rows": row["kept"], "start": row["start"], "end": row["end"]}
        before = _earlier(job, name, keys, is_alone=len(rows) == 1)
        if before and _falls_short(now, before) and (before.get("lost") or _is_new(job, row)):
            findings.append(_finding(row, now, before))
            now = before | {"lost": True}
        extents[name] = now
    return extents


def _earlier(job: Job, name: str, keys: Mapping[str, str], *, is_alone: bool) -> Extent | None:
    """None if there is nothing to compare with, as when the site file asks for other data."""
    if not job.previous or (job.settings and _naming(job.settings, name) != _naming(keys, name)):
        return None
    if "records" in job.previous:
        before: Extent | None = job.previous["records"].get(name)
        return None if before and before.get("lost") and job.options.force else before
    # A history of 0.1.0 has only the extent of all the records together.
    whole = job.previous["summary"].get("resource") or {}
    if not (is_alone and whole.get("end")):
        return None
    return {"rows": whole["samples"], "start": whole["start"], "end": whole["end"]}


def _naming(keys: Mapping[str, str], name: str) -> dict[str, str]:
    """The site file's keys for one series."""
    series = name.replace(".", " ").split()[0]
    return {key: value for key, value in keys.items() if series in key.split(".")}


def _falls_short(now: Extent, before: Extent) -> bool:
    """Whether rows were lost. A few may be removed on purpose, or roll out of a window."""
    least = before["rows"] * (1 if now["end"] < before["end"] else 1 - MATERIAL)
    return bool(now["rows"] < least)


def _is_new(job: Job, row: Mapping[str, Any]) -> bool:
    """Whether the data changed, and not only the way that it is read."""
    known = job.previous["inputs"].values() if job.previous else ()
    return (row["checksum"] or checksum(Path(row["origin"]))) not in known


def _finding(row: Mapping[str, Any], now: Extent, before: Extent) -> Finding:
    def span(extent: Extent) -> str:
        return f"{extent['rows']:,} readings, from {extent['start'][:10]} to {extent['end'][:10]}"

    return Finding(
        "warning",
        "record_shrunk",
        f"The {row['name']} record in {row['origin']} has shrunk to {span(now)}. It had "
        f"{span(before)}.",
        "Fetch or restore the whole record. If this one is right, accept it with --force.",
    )
