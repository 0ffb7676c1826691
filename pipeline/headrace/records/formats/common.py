"""What the agencies' readers share: a file's opening, and cells to numbers and times."""

import io
import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import TIME_TYPE, Flags, Floats, Times
from headrace.common.text import percent
from headrace.records.cells.dates import read_stamps, settle_times
from headrace.records.cells.numbers import clear_undeclared_codes, is_sentinel
from headrace.records.layout.preamble import date_order
from headrace.records.reader import Readings, Request


def opening(request: Request) -> str:
    """Enough of a file to hold a header, without what may stand before its first character."""
    return request.start[:4096].lstrip("\ufeff \t\n")


def is_json(request: Request) -> bool:
    """Whether the file opens a JSON object."""
    return opening(request).startswith("{")


def json_of(request: Request) -> Any:
    try:
        return json.loads(request.text())
    except json.JSONDecodeError as error:
        raise DataError(
            f"{request.path}:{error.lineno}: the JSON is broken or cut off ({error.msg}); "
            "download it again"
        ) from None


def table_of(text: str, **options: Any) -> pd.DataFrame:
    """A table whose layout is fixed by its agency, with every cell as text."""
    try:
        frame: pd.DataFrame = pd.read_csv(io.StringIO(text), dtype=str, index_col=False, **options)
    except pd.errors.ParserError as error:
        fault = str(error).rpartition("error: ")[2].strip()
        raise DataError(f"its rows are broken ({fault}); download it again") from None
    return frame


def numbers(cells: Any) -> Floats:
    """Each cell as a number, and NaN where it is none."""
    values = np.array(pd.to_numeric(pd.Series(cells), errors="coerce"), float)
    values[np.isinf(values)] = np.nan
    return values


def iso_times(cells: Any) -> tuple[Times, str | None]:
    """The times, with NaT where one cannot be read, and "UTC" if they carried their offsets."""
    texts = pd.Series(cells, dtype="str").str.strip()
    parsed = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    has_offsets = texts.dropna().head(50).str.contains(r":\d\d(?:\.\d+)?(?:Z|[-+]\d\d)").any()
    return parsed.dt.tz_localize(None).to_numpy(TIME_TYPE), "UTC" if has_offsets else None


def written_times(
    cells: pd.Series, request: Request, findings: list[Finding]
) -> tuple[Times, str | None]:
    """As `iso_times`, but also in the styles that a spreadsheet leaves when it saves a file."""
    time, zone = iso_times(cells)
    if np.isnat(time).sum() <= cells.isna().sum():
        return time, zone
    texts = cells.fillna("").str.slice(stop=64)
    stamps = read_stamps(np.array(texts.str.encode("utf-8").tolist(), bytes))
    order = date_order([request.options.time_format or ""])
    example = texts[np.isnat(time)].iloc[0]
    return settle_times(stamps, order, example, request.path, findings), zone


def part_of_current(current: Readings, series: str) -> Readings:
    """The series that is asked for, out of a velocity and what was read beside it."""
    if series == "velocity":
        return current
    values, unit = {"direction": (current.direction, "deg"), "depth": (current.depth, "m")}.get(
        series, (None, "")
    )
    if values is None:
        raise DataError(f"this record of currents gives no {series}; take that from elsewhere")
    return replace(current, values=values, unit=unit, direction=None, depth=None, profile=None)


def without_flagged(values: Floats, bad: Flags, findings: list[Finding]) -> Floats:
    """`values` with NaN where the file's own quality control rejects them."""
    measured = np.isfinite(values)
    if lost := int((measured & bad).sum()):
        message = (
            f"{lost:,} readings ({percent(lost / measured.sum())}) are left out, since their "
            "file marks them as bad or doubtful."
        )
        findings.append(Finding("info", "quality_flags", message))
    return np.where(bad, np.nan, values)


def without_marks(
    values: Floats, missing: Iterable[str], findings: list[Finding], name: str = "velocity"
) -> Floats:
    """Replace missing-value codes with NaN, before they are combined into a speed."""
    marked = is_sentinel(values, missing)
    if marked.any():
        message = (
            f"{marked.sum():,} readings ({percent(marked.sum() / (~np.isnan(values)).sum())}) are "
            "left out, since they hold a code for no reading."
        )
        findings.append(Finding("info", "marked_readings", message))
    cleared = np.where(marked, np.nan, values).ravel()
    clear_undeclared_codes(cleared, name, findings)
    return cleared.reshape(values.shape)


def with_accounts(readings: Readings, findings: list[Finding]) -> Readings:
    """Add the first finding of each code, since a velocity's components fail together."""
    first = {finding.code: finding for finding in reversed(findings)}
    return replace(readings, findings=(*readings.findings, *reversed(first.values())))
