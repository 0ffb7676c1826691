"""Workbooks whose cells lie far apart, drawn together before they are loaded.

The library sets memory aside for every cell up to the farthest, so one stray cell could take
gigabytes. Here wide blank bands are narrowed, which moves no cell of an ordinary table.
"""

import io
import re
import zipfile

from headrace.common.errors import DataError
from headrace.records.sources.limits import MAX_CELLS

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
