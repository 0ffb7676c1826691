"""Workbooks and Parquet files, written out as text so that one reader serves all tables."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.records.sources.limits import check_rows, check_size
from headrace.records.sources.sparse_sheets import drawn_together

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_HALF_A_MILLISECOND = timedelta(microseconds=500)


@dataclass(frozen=True)
class SheetText:
    """One table as UTF-8 text, with its `separator` and `decimal` mark where they are known."""

    name: str
    format: str
    text: bytes
    separator: str | None
    decimal: str | None = None
    findings: tuple[Finding, ...] = ()


def sheets_of(data: bytes, path: str, wanted: str | None) -> list[SheetText] | None:
    """The sheet that is wanted, or else all that are visible. None for a file of another kind."""
    if data.startswith(b"PAR1"):
        with _damage_named(path, "Parquet file"):
            return [_parquet(data, path)]
    if data.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        with _damage_named(path, "workbook"):
            return _workbook(data, path, wanted)
    return None


@contextmanager
def _damage_named(path: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (DataError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust library is not an Exception
        raise DataError(
            f"{path}: the {kind} is damaged or locked with a password ({error}); save it again, "
            "or export it as CSV"
        ) from error


def _workbook(data: bytes, path: str, wanted: str | None) -> list[SheetText]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if not data.startswith(_OLD_EXCEL):
        data = drawn_together(data, path)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    sheets = []
    for name in names if wanted is None else [_sheet_named(wanted, names, book.sheet_names, path)]:
        sheet = book.get_sheet_by_name(name)
        # Rows that are taken one at a time lack the blank columns at the sheet's left.
        margin = [""] * (sheet.start or (0, 0))[1]
        text = "".join(_row_text([*margin, *row]) for row in sheet.iter_rows()) if sheet.end else ""
        # A CSV file that was opened with the wrong separator lies whole in the first column.
        separator = "\t" if sheet.end and sheet.end[1] else None
        if text or wanted:
            sheets.append(
                SheetText(name, f"workbook, sheet {quoted(name)}", text.encode(), separator)
            )
    return sheets


def _sheet_named(wanted: str, visible: list[str], names: list[str], path: str) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(visible):
        return visible[int(wanted) - 1]
    raise DataError(
        f'{path}: there is no sheet {quoted(wanted)}; under "sheet", use one of: '
        f"{', '.join(map(quoted, names))}"
    )


def _row_text(row: list[object]) -> str:
    return "\n" if row.count("") == len(row) else "\t".join(map(cell_text, row)) + "\n"


def cell_text(cell: object) -> str:
    """A value as the reader of tables takes it."""
    if cell is None or cell == "":
        return ""
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal shows that the point does not part thousands.
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime):  # a workbook holds times as fractions of a day, not exactly
        return (cell + _HALF_A_MILLISECOND).isoformat(" ", "milliseconds")
    if isinstance(cell, timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(cell, time):
        return cell.isoformat()
    return " ".join(str(cell).split())


def _parquet(data: bytes, path: str) -> SheetText:
    try:
        import pyarrow as pa
        from pyarrow import csv, parquet
    except ImportError:
        raise DataError(f"{path}: a Parquet file needs pyarrow; run pip install pyarrow") from None

    file = parquet.ParquetFile(pa.BufferReader(data))
    check_rows(file.metadata.num_rows, path)
    fields = [field for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    text = io.BytesIO()
    for batch in file.iter_batches(columns=[field.name for field in fields]):
        names = [_parquet_heading(field.name, field.metadata or {}) for field in fields]
        options = csv.WriteOptions(include_header=not text.tell())
        csv.write_csv(batch.rename_columns(names), text, options)
        check_size(text.tell(), path)
    return SheetText("", "Parquet", text.getvalue(), ",", ".")


def _parquet_heading(name: str, metadata: dict[bytes, bytes]) -> str:
    unit = metadata.get(b"units") or metadata.get(b"unit")
    name = "index" if name.startswith("__index_level") else name
    return f"{name} ({unit.decode()})" if unit else name
