"""`summary.csv`: a row for each turbine of each site, and one for a site that has none."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from headrace.output.listing import Listing, figure_of

FORMAT = 1

_RESOURCE = (
    *("basis", "coverage", "mean_speed_m_s", "max_speed_m_s", "mean_power_density_w_m2"),
    *("mean_discharge_m3_s", "mean_head_m", "design_speed_m_s"),
)
_TURBINE = (
    *("count", "mean_power_kw", "annual_energy_kwh", "gross_energy_kwh", "capacity_factor"),
    *("homes", "max_thrust_kn", "anchor_load_kn"),
)
_GROUPS = {
    "uncertainty": ("p50_kwh", "p90_kwh"),
    "support": ("design_load_kn", "anchor_mass_kg"),
    "economics": ("lcoe_per_kwh", "npv", "irr", "payback_years"),
}
COLUMNS = (
    *("site", "kind", "status", "turbine", "model", "turbine_status", "recommended"),
    *_TURBINE,
    *(key for keys in _GROUPS.values() for key in keys),
    "currency",
    *_RESOURCE,
    *("latitude", "longitude", "warnings", "reason", "assessed", "folder", "site_file", "format"),
)
# A spreadsheet takes a cell that begins with one of these for a formula.
_FORMULA = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


class SummaryTable:
    """The file, built a site at a time."""

    def __init__(self) -> None:
        self._text = io.StringIO()
        self._writer = csv.DictWriter(self._text, COLUMNS)
        self._writer.writeheader()

    def add(self, listing: Listing) -> None:
        """Add a site's rows."""
        site = _site_cells(listing)
        turbines = [_turbine_cells(row, listing) for row in listing.summary["turbines"]]
        for cells in turbines or [{"reason": " ".join(listing.messages("error"))}]:
            self._writer.writerow({key: _inert(value) for key, value in (site | cells).items()})

    def content(self) -> bytes:
        """The file's bytes."""
        return self._text.getvalue().encode("utf-8", "backslashreplace")


def _site_cells(listing: Listing) -> dict[str, object]:
    summary = listing.summary
    return {
        **{key: summary[key] for key in ("site", "kind", "status", "currency")},
        **{key: (summary["resource"] or {}).get(key) for key in _RESOURCE},
        "latitude": listing.latitude,
        "longitude": listing.longitude,
        "warnings": len(listing.messages("warning")),
        "assessed": listing.assessed,
        "folder": listing.folder,
        "site_file": listing.site_file,
        "format": FORMAT,
    }


def _turbine_cells(turbine: Mapping[str, Any], listing: Listing) -> dict[str, object]:
    return {
        "turbine": turbine["name"],
        "turbine_status": turbine["status"],
        "recommended": str(turbine["name"] == listing.summary["recommended"]).lower(),
        **{key: turbine[key] for key in ("model", "reason", *_TURBINE)},
        **{key: figure_of(turbine, group, key) for group, keys in _GROUPS.items() for key in keys},
    }


def _inert(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = value.replace("\0", "")
    return f"'{text}" if text.lstrip().startswith(_FORMULA) or text[:1] in ("\t", "\r") else text
