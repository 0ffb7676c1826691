"""The lists in a JSON document, written out as tables."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from headrace.common.errors import DataError, choices, quoted
from headrace.common.findings import Finding
from headrace.records.sources.archives import check_json_size
from headrace.records.sources.workbooks import SheetText, cell_text

_REMARK = rb"(?:```|//).*"
_OPENS = re.compile(rb"(?:\s*" + _REMARK + rb'\n)*+\s*(?:\{\s*["}]|\[\s*[\]{\[])')
_DATED = re.compile(r"\d{4}-?\d\d")
# .NET's "/Date(1614556800000)/", and an ISO interval, which is dated by its start.
_WRAPPED_TIME = re.compile(r"/Date\((-?\d+)(?:[-+]\d{4})?\)/|(?<=[\dZ])/\d{4}-\d\d-\d\dT[-+:.\dZ]+")
_GOES_ON = re.compile(
    r"(?i)(?:.*\.)?(?:next_?(?:link|page|url)?|has_?more|exceededTransferLimit|(?:is_?)?truncated)"
)
_NAMES = re.compile(r"(?i)(?:value.?)?columns|fields|head(?:er|ing)s?|(?:column|field)?_?names")
_MOST_KEYS = 500
_LONGEST_NOTE = 200
_Notes = dict[str, Any]


@dataclass(frozen=True)
class _Table:
    """`place` is the keys that lead to it, and `notes` what the objects around it say."""

    place: str
    header: list[list[Any]]
    rows: list[list[Any]]
    notes: _Notes


def is_json(text: bytes) -> bool:
    """Whether the text opens as an object, or a list of objects or of lists, does."""
    return bool(_OPENS.match(text[:2000]))


def json_sheets(text: bytes, path: str, wanted: str | None) -> list[SheetText]:
    """The list at the place that is `wanted`, or else the longest with any that rival it."""
    check_json_size(len(text), path)
    try:
        document = _parsed(re.sub(rb"(?m)^" + _REMARK, b"", text).decode(errors="replace"), path)
        tables = list(_tables(document, (), {})) or list(_lone_series(document))
    except RecursionError:
        raise DataError(f"{path}: its JSON is nested too deeply; export it as CSV") from None
    if not tables:
        raise DataError(
            f"{path}: this JSON holds no list of records or of rows, and begins "
            f"{quoted(' '.join(text[:200].decode(errors='replace').split()))}; check the request, "
            "or export the data as CSV"
        )
    longest = max(tables, key=lambda table: len(table.rows))
    chosen = [
        table
        for table in tables
        if table.header == longest.header or 2 * len(table.rows) > len(longest.rows)
    ]
    if wanted is not None and not (chosen := [item for item in tables if item.place == wanted]):
        raise DataError(
            f'{path}: there is no list {quoted(wanted)}; under "sheet", use one of: '
            f"{choices(quoted(table.place) for table in tables)}"
        )
    return [_sheet(table, tuple(_further_pages(document, path))) for table in chosen]


def _parsed(text: str, path: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        fault = error
    try:  # a record on each line
        return [json.loads(line) for line in text.split("\n") if line.strip()]
    except json.JSONDecodeError:
        raise DataError(
            f"{path}:{fault.lineno}: the JSON is broken or cut off ({fault.msg}); download it again"
        ) from None


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _leaves(item: dict[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    """An object's plain values, with those of the objects inside it as "outer.inner"."""
    for key, value in item.items():
        if isinstance(value, dict):
            # GeoJSON keeps all that is of interest under this key.
            yield from _leaves(value, within if key == "properties" else f"{within}{key}.")
        elif _is_plain(value):
            yield within + key, value


def _tables(node: Any, keys: tuple[str, ...], notes: _Notes) -> Iterator[_Table]:
    place = ".".join(keys)
    if isinstance(node, dict):
        yield from _in_object(node, keys, notes)
    elif isinstance(node, list) and node:
        if all(isinstance(row, list) and all(map(_is_plain, row)) for row in node):
            yield _of_rows(place, node, notes)
        elif records := [item for item in node if isinstance(item, dict)]:
            yield from _in_records(records, keys, notes)


def _in_object(node: dict[str, Any], keys: tuple[str, ...], notes: _Notes) -> Iterator[_Table]:
    place = ".".join(keys)
    if records := _by_row_label(node):
        yield from _in_records(records, keys, notes)
        return
    if node and all(map(_DATED.match, node)):  # a value or a record under each date
        values = (item if isinstance(item, dict) else {"value": item} for item in node.values())
        dated = [{"date": date, **item} for date, item in zip(node, values, strict=True)]
        yield from _in_records(dated, keys, notes)
        return
    lists = {key: value for key, value in node.items() if isinstance(value, list) and value}
    flat = {key: value for key, value in lists.items() if all(map(_is_plain, value))}
    length = max(map(len, flat.values()), default=0)
    columns = {key: value for key, value in flat.items() if len(value) == length}
    if len(columns) > 1 and not all(isinstance(value[0], str) for value in columns.values()):
        rows = [list(row) for row in zip(*columns.values(), strict=True)]
        yield _Table(place, [list(columns)], rows, _plain_notes(notes | dict(_leaves(node))))
    for key, value in node.items():
        if not _is_plain(value):
            beside = {name: item for name, item in node.items() if name != key}
            yield from _tables(value, (*keys, key), notes | dict(_leaves(beside)) | _lists(beside))


def _by_row_label(node: dict[str, Any]) -> list[dict[str, Any]]:
    """The records of columns that each hold a value under every row's number, as pandas writes."""
    first = next(iter(node.values()), None)
    if not isinstance(first, dict) or not all(map(str.isdigit, first)):
        return []
    if any(map(_DATED.match, node)) or not all(
        isinstance(column, dict) and column.keys() == first.keys() for column in node.values()
    ):
        return []
    return [
        ({"date": label} if _DATED.match(label) else {})
        | {name: column[label] for name, column in node.items()}
        for label in first
    ]


def _lone_series(document: Any) -> Iterator[_Table]:
    """Lists of bare values, whose start and step stand beside them or in the site file."""
    for key, value in _lists(document).items() if isinstance(document, dict) else ():
        numbers = sum(isinstance(item, int | float) for item in value)
        if numbers > 2 and all(map(_is_plain, value)):  # a pair is a place or a range
            rows = [["NaN" if item is None else item] for item in value]
            yield _Table(key, [[key]], rows, _plain_notes(dict(_leaves(document))))


def _in_records(
    records: list[dict[str, Any]], keys: tuple[str, ...], notes: _Notes
) -> Iterator[_Table]:
    """The tables in a list of records: those that each record holds, and the list itself."""
    inner = [
        table
        for number, item in enumerate(records[:_MOST_KEYS], 1)
        for table in _tables(item, (*keys, str(number)), notes)
    ]
    yield from inner if len(records) <= _MOST_KEYS else ()
    flat = [dict(_leaves(item)) for item in records]
    names = list(dict.fromkeys(key for item in flat for key in item))[:_MOST_KEYS]
    if len(names) > 1:
        rows = [[item.get(name) for name in names] for item in flat]
        yield _Table(".".join(keys), [names], rows, _plain_notes(notes))


def _lists(item: dict[str, Any]) -> _Notes:
    return {key: value for key, value in item.items() if isinstance(value, list)}


def _plain_notes(notes: _Notes) -> _Notes:
    return {key: value for key, value in notes.items() if _is_plain(value) and value is not None}


def _of_rows(place: str, rows: list[list[Any]], notes: _Notes) -> _Table:
    """A list of rows, whose times may stand apart as its "index"."""
    header, index = _row_names(notes, len(rows[0])), notes.get("index")
    if isinstance(index, list) and len(index) == len(rows) and _DATED.match(str(index[0])):
        header = [[label, *row] for label, row in zip(("date", ""), header, strict=False)]
        rows = [[time, *row] for time, row in zip(index, rows, strict=True)]
    return _Table(place, header, rows, _plain_notes(notes))


def _row_names(notes: _Notes, width: int) -> list[list[Any]]:
    """The rows of names and of units that stand beside a list of rows, if there are any."""
    names, units = list[Any](), list[Any]()
    for key, value in notes.items():
        cells = value.split(",") if isinstance(value, str) else value
        if isinstance(cells, list) and len(cells) == width:
            if _NAMES.fullmatch(key):
                names = [cell.get("name") if isinstance(cell, dict) else cell for cell in cells]
            elif "unit" in key.lower():
                units = cells
    return [row for row in (names, units) if row] if names else []


def _further_pages(document: Any, path: str) -> Iterator[Finding]:
    """Report a link to a next page, which means that the list is incomplete."""
    if not isinstance(document, dict):
        return
    links = document.get("links")
    has_next = any(_GOES_ON.fullmatch(key) and value for key, value in _leaves(document))
    if has_next or any(
        isinstance(link, dict) and link.get("rel") == "next"
        for link in (links if isinstance(links, list) else ())
    ):
        message = f"{path} is one page of a longer reply, so the rest of the record is missing."
        remedy = "Ask the service for more rows at once, or for a shorter period."
        yield Finding("warning", "one_page", message, remedy)


def _sheet(table: _Table, findings: tuple[Finding, ...]) -> SheetText:
    notes = [
        " ".join(f"# {key}: {value}".split())
        for key, value in list(table.notes.items())[:_MOST_KEYS]
        if len(str(value)) <= _LONGEST_NOTE and "://" not in str(value)
    ]
    rows = "\n".join("\t".join(map(cell_text, row)) for row in (*table.header, *table.rows))
    rows = _WRAPPED_TIME.sub(r"\1", rows) if "/" in rows else rows
    text = "\n".join([*notes, rows, ""]).encode(errors="replace")
    name = f"JSON, list {quoted(table.place)}" if table.place else "JSON"
    # Only a number in quotes can have a comma.
    decimal = None if re.search(r"(?m)(?:^|\t)-?[\d.]+,\d", rows) else "."
    return SheetText(table.place, name, text, "\t", decimal, findings)
