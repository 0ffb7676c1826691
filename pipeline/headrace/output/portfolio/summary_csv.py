"""`summary.csv`: a row for each turbine of each site, and one for a site that has none."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

from headrace.output.portfolio.listing import Listing, figure_of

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
# Where a spreadsheet would find a formula. In much of Europe it starts a cell at a semicolon.
_FORMULA = re.compile(r"(?:^|(?<=;))(?=\s*[-=+@＝＋－＠])|^(?=[\t\r])")
# These would act on the terminal of whoever prints the file.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def table_cells(listing: Listing) -> list[dict[str, object]]:
    """A site's rows, by column."""
    site, errors = _site_cells(listing), [row["message"] for row in listing.findings("error")]
    turbines = [_turbine_cells(row, listing) for row in listing.summary["turbines"]]
    rows = [site | cells for cells in turbines or [{"reason": " ".join(errors)}]]
    return [{key: row.get(key) for key in COLUMNS} for row in rows]


def table_rows(listing: Listing) -> bytes:
    """A site's lines of the file."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row.values()) for row in table_cells(listing))
    return text.getvalue().encode("utf-8", "backslashreplace")


def table_bytes(sites: Iterable[bytes]) -> bytes:
    """The file, from each site's lines."""
    return b"".join([",".join(COLUMNS).encode(), b"\r\n", *sites])


def _site_cells(listing: Listing) -> dict[str, object]:
    summary = listing.summary
    return {
        **{key: summary[key] for key in ("site", "kind", "status", "currency")},
        **{key: (summary["resource"] or {}).get(key) for key in _RESOURCE},
        "latitude": listing.latitude,
        "longitude": listing.longitude,
        "warnings": len(listing.findings("warning")),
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
    return _FORMULA.sub("'", _CONTROL.sub("", value)) if isinstance(value, str) else value
