"""The method, and the assumptions, each marked as given or default."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from headrace.common.text import listed
from headrace.output.display import MISSING, file_name
from headrace.output.report.view import View, paragraph

# These change no result.
_LEFT_OUT = ("name", "report")
# A ratio under one of these words reads best as a percentage.
_SHARES = re.compile(
    r"^(losses|uncertainty)\.|(efficiency|_rate|degradation|debt\.(share|rate)|capacity_factor)$"
    r"|^demand\.(max_unmet|diesel\.min_load|battery\.\w+_charge)$"
)
_MAX_ITEMS = 12
_FLOW = {
    "constant": "The given flow stands for the whole year.",
    "undated": "Each value of the flow is weighted by its share of the time.",
    "harmonic": "The tide is a sum of harmonic constituents, with nodal corrections from UTide and "
    "no trend.",
    "record": "Each sample is weighted by the share of a year that it stands for, so that no "
    "season counts twice. A gap is neither zero flow nor the last value.",
}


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
    total, rows = len(view.turbines) if of_turbines else 1, []
    for (key, meaning), values in found.items():
        choices = [AssumedValue(*pair, who * (len(who) != total)) for pair, who in values.items()]
        rows.append(Assumption(key, view.prose(meaning), choices))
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


def method_steps(view: View) -> list[tuple[str, Markup]]:
    """Each step of the method that these results went through, with what it does."""
    having, turbines, lead = view.having, view.turbines, view.lead
    built = " of each year of building" * bool(view.setting("finance.build_years"))
    charge = view.setting("finance.fixed_charge_rate")
    charged = ", with the capital charged at the fixed rate" if charge else ""
    steps = {
        "Flow": paragraph(
            _FLOW.get(view.site["basis"], _FLOW["undated"]),
            view.site["tide_explained"]
            and "What the fit leaves unexplained is carried into the energy.",
            view.setting("shear_exponent") is not None
            and "The speed at a rotor is the cube-mean over its area, which follows a method of "
            "IEC TS 62600-200.",
            "A year is 8,766 hours.",
        ),
        "Energy": paragraph(
            turbines
            and "Each turbine's model gives its shaft power at every sample. The efficiencies of "
            "the bearings and the generator, any cut-in, cut-out and rating, and the losses are "
            "then applied, in that order.",
            lead
            and not lead.supplies_load
            and "A home is taken to draw a mean of 1.3 kW, after Hecker and Allen.",
        ),
        "Uncertainty": paragraph(
            having("p90")
            and "The sources are taken to be independent. An error in the flow passes through the "
            "turbine's own power curve. The P90 covers the listed sources only."
        ),
        "Loads": paragraph(
            having("anchor_load")
            and "With no control, the load is the larger of the running thrust and the drag of the "
            "rotor as a solid disc (Hecker and Allen).",
            any(turbine.is_controlled for turbine in turbines)
            and "A controlled rotor sheds thrust above its rating. Its load is the worse of "
            "running in a gust and parked, with waves by linear theory on the current.",
            having("submerged_weight")
            and "A weight resists sliding and overturning with its weight under water.",
            having("line_length") and "A chain hangs as a catenary.",
            any(turbine["anchor_type"] == "drag" for turbine in turbines)
            and "A drag anchor's capacity follows the power law of US Navy UFC 4-159-03, with "
            "typical figures for a Danforth anchor.",
        ),
        "Array": paragraph(
            having("wake_loss")
            and "Wakes follow Jensen's model, with partial overlap, for each direction of flow.",
            having("blockage_gain")
            and "Blockage follows Houlsby's actuator disc in an open channel, at the turbine's own "
            "thrust coefficient.",
        ),
        "Supply": paragraph(
            having("renewable_share")
            and "In each step the turbines meet the load, then any battery, then any diesel set, "
            "and the rest is not met. A surplus charges the battery, and is otherwise spilled. A "
            "P90 is run again on a lower flow."
        ),
        "Money": paragraph(
            having("discount_rate")
            and "Every figure comes from one table of years. The capital is paid at the "
            f"start{built}, and earnings and other costs fall at each year's end. The cost of "
            f"energy is the discounted costs over the discounted energy{charged}. Payback is not "
            "discounted. The break-even capital is that at which the net present value is zero."
        ),
        "Standards": paragraph(
            "This study does not claim to comply with any standard, IEC TS 62600 included."
        ),
    }
    return [(title, text) for title, text in steps.items() if text]
