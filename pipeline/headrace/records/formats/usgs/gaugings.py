"""The measurements of discharge that the USGS makes by hand, as rows of a rating."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, choices
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.common.units import AREA, DISCHARGE, LENGTH, SPEED, is_unit, unit_factor
from headrace.records.checks.to_series import dropped_findings
from headrace.records.formats.common import numbers, table_of
from headrace.records.series import Source, TableData
from headrace.records.sources.archives import check_table_size, file_content
from headrace.records.sources.encodings import opening_text

_QUANTITIES = {"flow": DISCHARGE, "velocity": SPEED, "area": AREA, "width": LENGTH}
_VISIT = ["field_visit_id", "measurement_number", "time"]
PROPERTIES = [
    *_VISIT,
    "measurement_type",
    *(f"channel_{name}{end}" for name in _QUANTITIES for end in ("", "_unit")),
]
_STATION_COLUMN = re.compile(r"(?i)site_?(?:id|no)|monitoring_location_id")


def station_in(file: Path) -> str | None:
    """The USGS station that a table's rows belong to, where a column of it names one."""
    lines = opening_text(file_content(file)).replace('"', "").splitlines()[:-1]
    rows = [re.split("[,;\t]", line) for line in lines if line.strip() and line[0] != "#"]
    headings = enumerate(rows[0] if rows else ())
    at = next((index for index, text in headings if _STATION_COLUMN.fullmatch(text)), None)
    cells = (row[at].strip() for row in rows[1:] if at is not None and at < len(row))
    stations = dict.fromkeys(cell for cell in cells if re.fullmatch(r"(?:USGS-)?\d{8,15}", cell))
    if len(stations) > 1:
        raise DataError(f"{file}: it holds several stations ({choices(stations)}); keep one")
    return next(iter(stations), None)


def saved_gaugings(file: Path, name: str) -> TableData | None:
    """The rows of a CSV file of channel measurements, or None for any other table."""
    content = file_content(file)
    if "channel_flow_unit" not in opening_text(content).partition("\n")[0]:
        return None
    check_table_size(len(content), str(file))
    frame = table_of(content.decode("utf-8-sig", "replace"))
    return gaugings_table(frame, name, str(file), "USGS channel measurements")


def gaugings_table(frame: pd.DataFrame, name: str, origin: str, kind: str) -> TableData:
    """A row for each gauging: the whole discharge, and the mean in the channel that has most."""
    text = frame.reindex(columns=PROPERTIES).astype(str).fillna("")
    flow, speed, area, width = (_in_si(text, quantity) for quantity in _QUANTITIES)
    with np.errstate(divide="ignore", invalid="ignore"):
        speed = np.where(np.isnan(speed), flow / area, speed)
        values = speed if name == "velocity" else area / width
    is_iced = text["measurement_type"].str.contains(r"(?i)\bice\b").to_numpy(bool)
    channels = pd.DataFrame({"flow": flow, "value": values, "ice": is_iced})
    # Rows that do not say which gauging they belong to are each their own.
    keys = text[_VISIT].sum(axis=1) if len(text) else text["time"]
    channels["gauging"] = keys.where(keys != "", keys.index.astype(str)).to_numpy()
    channels["whole"] = channels.groupby("gauging")["flow"].transform("sum", skipna=False)
    main = channels.sort_values("flow", ascending=False).drop_duplicates("gauging")
    is_known = (main["whole"] > 0) & (main["value"] > 0) & np.isfinite(main["value"])
    kept = main[is_known & ~main["ice"]]
    if kept.empty:
        raise DataError(
            f"{origin}: no gauging has both a discharge and a {name}; check the station at "
            "waterdata.usgs.gov"
        )
    lost = {"ice cover": main["ice"], "a value missing or not above zero": ~is_known & ~main["ice"]}
    dropped = {reason: int(rows.sum()) for reason, rows in lost.items() if rows.any()}
    # Old gaugings often lack their channel's figures, which leaves the others no less sound.
    accounts = dropped_findings(dropped, len(main), "gaugings")
    return TableData(
        {"discharge": kept["whole"].to_numpy(), name: kept["value"].to_numpy()},
        Source(origin, kind, f"discharge, mean {name}", kept=len(kept), dropped=dropped),
        tuple(Finding("info", item.code, item.message) for item in accounts),
    )


def _in_si(text: pd.DataFrame, quantity: str) -> Floats:
    """Convert each row by its own unit. A value without one is dropped."""
    units, dimension = text[f"channel_{quantity}_unit"], _QUANTITIES[quantity]
    factors = {
        unit: unit_factor(unit, dimension) for unit in set(units) if is_unit(unit, dimension)
    }
    return np.asarray(numbers(text[f"channel_{quantity}"]) * units.map(factors).to_numpy(float))
