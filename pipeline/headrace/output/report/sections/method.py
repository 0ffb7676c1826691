"""The assumptions, each marked as given or default."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from headrace.common.text import listed
from headrace.output.display import MISSING, file_name
from headrace.output.report.view import View

# These change no result.
_LEFT_OUT = ("name", "report")
# A ratio under one of these words reads best as a percentage.
_SHARES = re.compile(
    r"^(losses|uncertainty)\.|(efficiency|_rate|degradation|debt\.(share|rate)|capacity_factor)$"
    r"|^demand\.(max_unmet|diesel\.min_load|battery\.\w+_charge)$"
)
_MAX_ITEMS = 12


@dataclass(frozen=True)
class AssumedValue:
    """One value of a key, and the turbines that have it. None are named where all do."""

    value: str
    given: bool
    turbines: list[str]


@dataclass(frozen=True)
class Assumption:
    """A key of the site file, with what it means and the values that it took."""

    key: str
    meaning: str
    choices: list[AssumedValue]


def assumptions(view: View, *, of_turbines: bool) -> list[Assumption]:
    """The keys of the site, or those of the turbines with equal values gathered."""
    found: dict[tuple[str, str], dict[tuple[str, bool], list[str]]] = {}
    for row in view.settings:
        if bool(row["turbine"]) == of_turbines and _block(row["key"]) not in _LEFT_OUT:
            values = found.setdefault((row["key"], _meaning(row)), {})
            values.setdefault((_value(view, row), row["given"]), []).append(row["turbine"])
    everyone = len(view.turbines) if of_turbines else 1
    rows = [
        Assumption(
            key,
            view.prose(meaning),
            [
                AssumedValue(*pair, [] if len(who) == everyone else who)
                for pair, who in values.items()
            ],
        )
        for (key, meaning), values in found.items()
    ]
    blocks = [_block(row.key) for row in rows]
    return sorted(rows, key=lambda row: blocks.index(_block(row.key)))


def _block(key: str) -> str:
    return key.partition(".")[0]


def _meaning(row: Mapping[str, Any]) -> str:
    """The description's first sentence. The rest is for whoever writes the site file."""
    if row["key"].endswith(".file"):
        return "The file that it was read from."
    first = re.split(r"(?<!\beq)\. (?=[A-Z`\"])", row["description"])[0].replace("`", "")
    return f"{first.rstrip('.')}." if first else ""


def _value(view: View, row: Mapping[str, Any]) -> str:
    if row["key"].endswith(".file"):
        return file_name(row["value"])
    if row["key"] == "finance.price":
        return view.show.exact(row["value"], view.per_kwh)
    if row["key"] == "sweep":
        # Its values are as they were typed. The section on sizing has them in the reader's units.
        return f"{listed(list(row['value']))}: see Sizing"
    is_share = row["unit"] == "1" and _SHARES.search(row["key"])
    written = _written(view, row["value"], "share" if is_share else row["unit"])
    is_swept = row["key"] in (view.setting("sweep", row["turbine"]) or ())
    return f"{written}: see Sizing" if is_swept else written


def _written(view: View, value: Any, unit: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        # A whole number with no unit may be a year or a bin, which takes no comma.
        return str(value) if isinstance(value, int) and not unit else view.show.exact(value, unit)
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_written(view, item, unit)}" for key, item in value.items())
    if isinstance(value, list):
        items = [_written(view, item, unit) for item in value[:_MAX_ITEMS]]
        if len(value) > _MAX_ITEMS:
            items.append(f"… ({len(value):,} in all)")
        is_nested = any(isinstance(item, list | Mapping) for item in value)
        return ("; " if is_nested else ", ").join(items)
    return "gap" if value is None else str(value) or MISSING
