"""Workbooks and Parquet files, written out as text so that one reader serves all tables.

The library sets memory aside for every cell up to the farthest, so one stray cell could take
gigabytes. Here wide blank bands are narrowed, which moves no cell of an ordinary table.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.records.sources.archives import MAX_CELLS, check_rows, check_size

_WIDEST_ROWS, _WIDEST_COLUMNS = 100, 4
# A sheet may span this many cells, and so many more for each that holds something.
_SMALL, _SPARSEST = 200_000, 20
_LARGEST_SPARSE = 5_000_000
_BLANK = re.compile(rb"<((?:\w+:)?(?:c|row)) [^<>]*(?:/>|></\1>)")
_CELL = re.compile(rb"""( r=["'])([A-Z]{0,3})(\d+)""")
_COLUMN = re.compile(rb""" r=["']([A-Z]{1,3})\d""")
_ROW = re.compile(rb"""row [^<>]*?\br=["'](\d+)""")
_REPEATED_CELLS = re.compile(rb'(number-columns-repeated=")\d{3,}("[^<>]*/>)')
_REPEATED_ROWS = re.compile(
    rb'(number-rows-repeated=")\d{4,}("[^<>]*(?:/>|>(?:\s*<[^<>]*/>)*\s*</table:table-row>))'
)

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_HALF_A_MILLISECOND = timedelta(microseconds=500)


def drawn_together(data: bytes, path: str) -> bytes:
    """An xlsx or ods workbook, with no sheet that spans far more cells than it holds."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        changed: dict[str, bytes] = {}
        for name in archive.namelist():
            if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                closer = _ods_narrowed(xml) if name == "content.xml" else _narrowed(xml, path)
                changed |= {name: closer} if closer != xml else {}
        if not changed:
            return data
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, changed.get(name) or archive.read(name))
    return content.getvalue()


def _ods_narrowed(xml: bytes) -> bytes:
    xml = _REPEATED_CELLS.sub(rb"\g<1>%d\2" % _WIDEST_ROWS, xml)
    return _REPEATED_ROWS.sub(rb"\g<1>%d\2" % _WIDEST_ROWS, xml)


def _narrowed(xml: bytes, path: str) -> bytes:
    rows, columns = _used(xml)
    span = max(rows, default=0) * max(columns, default=0)
    if span <= min(_SMALL + 2 * _filled(xml), MAX_CELLS):
        return xml
    # A cell that has only a format, and then a row of nothing else, holds nothing.
    xml = _BLANK.sub(b"", _BLANK.sub(b"", xml))
    rows, columns = _used(xml)
    new_rows, new_columns = _closer(rows, _WIDEST_ROWS), _closer(columns, _WIDEST_COLUMNS)
    span = max(new_rows.values(), default=0) * max(new_columns.values(), default=0)
    _check_span(span, _filled(xml), path)

    def moved(place: re.Match[bytes]) -> bytes:
        letters = _letters(new_columns[_number(place[2])]) if place[2] else b""
        return b"%s%s%d" % (place[1], letters, new_rows.get(int(place[3]), int(place[3])))

    return _CELL.sub(moved, re.sub(rb"<(?:\w+:)?dimension [^<>]*/>", b"", xml, count=1))


def _used(xml: bytes) -> tuple[set[int], set[int]]:
    return set(map(int, _ROW.findall(xml))), set(map(_number, set(_COLUMN.findall(xml))))


def _filled(xml: bytes) -> int:
    return xml.count(b"</c>") + xml.count(b":c>")


def _closer(used: set[int], widest: int) -> dict[int, int]:
    """The new place of each row or column, with no step between them above `widest`."""
    places, before = {0: 0}, 0
    for place in sorted(used):
        places[place], before = places[before] + min(place - before, widest), place
    return places


def _check_span(span: int, filled: int, path: str) -> None:
    if span > MAX_CELLS:
        fault = f"a sheet spans {span:,} cells, and the limit is {MAX_CELLS:,}"
    elif span > max(_LARGEST_SPARSE, _SPARSEST * filled):
        fault = f"a sheet's {filled:,} values are scattered over {span:,} cells, so it is no table"
    else:
        return
    raise DataError(f"{path}: {fault}; delete what lies outside the table, or export it as CSV")


def _number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _letters(number: int) -> bytes:
    return _letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""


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
