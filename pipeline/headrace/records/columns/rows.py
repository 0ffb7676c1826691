"""Selects a table's valid rows for one station, bin and quantity, and accounts for the rest."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Times
from headrace.common.units import Dimension
from headrace.records.cells.dates import UNREAD, Stamps
from headrace.records.cells.headings import Heading, find_heading
from headrace.records.cells.numbers import plain_numbers
from headrace.records.cells.shapes import Cells, distinct, plain
from headrace.records.cells.vocabulary import (
    BIN,
    PARAMETER,
    STATION,
    quantity_named,
    word_set,
    words,
)
from headrace.records.layout.fast_path import CleanRows
from headrace.records.layout.splitting import Block, Lines
from headrace.records.layout.stray_lines import StrayLines, is_cut_off, shifted_rows
from headrace.records.layout.table import Grid
from headrace.records.questions import MissingKeyError
from headrace.site.series.files import FileSeries
from headrace.site.series.forms import SERIES

_NAMING = word_set("id no nr num number name code codigo de la monitoring hydro measure")
_COORDINATES = word_set("lat latitude lon long longitude easting northing breite lange")
_LISTED = 12
# With this many places for each instant, a table is no one record.
_MANY_PLACES = 1.3

EXCLUDED = "a code that is excluded"
_UNTIMED, _GARBLED, _CUT_OFF = "no readable time", "a value that cannot be read", "its end cut off"
_REMEDIES = {
    _UNTIMED: 'name the columns that hold the time under "time", and give their "time_format"',
    _GARBLED: 'correct them, choose another "column", or list them under "missing"',
}
_WORD = re.compile(rb"[^\dA-Za-z]*[A-Za-z]\D*")


@dataclass
class Split:
    """A column that may part the rows into series. `wanted` picks one by its label; with none,
    the column must hold a single label. `remedy` has {} for the labels."""

    heading: Heading
    remedy: str
    wanted: Callable[[str], bool] | None = None
    seen: Counter[str] = field(default_factory=Counter)
    kept: set[str] = field(default_factory=set)


class Selection:
    """Picks the rows that are asked for, and refuses to merge those of several series."""

    def __init__(self, grid: Grid, used: list[Heading], name: str, options: FileSeries) -> None:
        self._grid, self._name = grid, name
        self._is_one_series = options.repeats is not None
        free = [item for item in grid.headings if item not in used]
        self._splits = []
        self._excluded = {
            find_heading(grid.headings, column, grid.path, "exclude"): set(
                map(_plain_label, labels)
            )
            for column, labels in (options.exclude or {}).items()
        }
        self._unseen = {heading: set(labels) for heading, labels in self._excluded.items()}
        self._places = [item for item in free if item.has(_COORDINATES)]
        for column, label in (options.where or {}).items():
            heading = find_heading(grid.headings, column, grid.path, "where")
            self._splits.append(Split(heading, 'under "where", use one of: {}', _equal_to(label)))
        free = [item for item in free if all(item != split.heading for split in self._splits)]
        self._splits += self._stations(free, options.station)
        bins = [item for item in free if item.has(BIN) and (BIN | _NAMING).issuperset(item.name)]
        if options.bin is not None and not bins:
            raise DataError(
                f'{grid.path}: it has no column of bins; remove "bin", and use "column"'
            )
        wanted = None if options.bin is None else _equal_to(str(options.bin))
        self._splits += [Split(item, 'add "bin" with one of: {}', wanted) for item in bins[:1]]
        self._splits += [self._parameter(item) for item in free if self._names_quantities(item)]

    @property
    def columns(self) -> list[Heading]:
        """The columns that it looks at."""
        return [*(split.heading for split in self._splits), *self._excluded]

    def excluded(self, block: Lines, rows: Flags) -> Flags:
        """Which of the block's `rows` have a code that the user leaves out."""
        result = np.zeros(len(rows), bool)
        for heading, labels in self._excluded.items():
            for label, where in distinct(block.cells(heading.index)):
                if _plain_label(label) in labels:
                    result[where] = True
                    self._unseen[heading].discard(_plain_label(label))
        return result & rows

    def check_one_place(self, block: Block, rows: Flags, time: list[Heading]) -> None:
        """Refuse rows that share a time and differ in their coordinates, as a map's do."""
        if not self._places or not time or self._is_one_series:
            return
        times = block.joined([item.index for item in time])[rows]
        places = block.joined([item.index for item in (*time, *self._places)])[rows]
        instants = len(np.unique(times))
        count = len(np.unique(block.joined([item.index for item in self._places])[rows]))
        if len(np.unique(places)) > _MANY_PLACES * instants:
            keys = ", ".join(f"{item}: ..." for item in self._places)
            raise DataError(
                f"{self._grid.path}: it has readings from {count:,} "
                f"places, several at one instant; choose a place with where: {{{keys}}}"
            )

    def keep(self, block: Lines, rows: Flags) -> Flags:
        """Which of the block's `rows` belong to the series."""
        result = rows.copy()
        # Labels are counted among the rows that the other columns have let through.
        for split in sorted(self._splits, key=lambda split: split.wanted is None):
            chosen = np.flatnonzero(result)
            for label, where in distinct(block.cells(split.heading.index)[chosen]):
                if len(split.seen) < 1000:
                    split.seen[label] += 1
                if split.wanted and not split.wanted(label):
                    result[chosen[where]] = False
                elif label and len(split.kept) < 1000:
                    split.kept.add(label)
        return result

    def check(self, findings: list[Finding]) -> None:
        """Once all rows are read: refuse a mixture, or a label that no row has."""
        for heading, unseen in self._unseen.items():
            if unseen:
                codes = " or ".join(map(quoted, sorted(unseen)))
                message = f"No row of {self._grid.path} has {codes} under {heading}."
                remedy = 'Check its spelling under "exclude".'
                findings.append(Finding("info", "code_unseen", message, remedy))
        for split in self._splits:
            labels = [label for label in split.seen if label]
            # Only the first labels are gathered, so how many more there are is not known.
            shown = ", ".join(map(quoted, labels[:_LISTED])) + (" ..." * (len(labels) > _LISTED))
            remedy = split.remedy.replace("{}", shown)
            if split.wanted and labels and not split.kept:
                raise DataError(
                    f"{self._grid.path}: no row has what is asked for in {split.heading}; {remedy}"
                )
            if len({_plain_label(label) for label in split.kept}) > 1 and not self._is_one_series:
                raise MissingKeyError(
                    f"{self._grid.path}: it holds several series, which {split.heading} tells "
                    f"apart; {remedy}; or, if they are all one, add "
                    '"repeats: average"',
                    repeats="average",
                )

    def _labels(self, heading: Heading) -> list[str]:
        return [label for label, _ in distinct(self._grid.sampled(heading)) if label]

    def _stations(self, free: list[Heading], station: str | None) -> list[Split]:
        remedy = 'add "station" with one of: {}'
        found = [item for item in free if _names_only(item, STATION)]
        # An "id" that is new on every row only numbers the rows.
        found = [
            item
            for item in found
            if item.name != ("id",)
            or len(self._labels(item)) <= max(len(self._grid.sample) * 0.9, 1)
        ]
        if station is None:
            return [Split(item, remedy) for item in found]
        wanted = _equal_to(station)
        pool = found + [item for item in free if item not in found and not item.quantity]
        holding = [item for item in pool if any(map(wanted, self._labels(item)))] or found
        if holding:
            return [Split(holding[0], remedy, wanted)]
        if not any(
            station.casefold() in line.decode(errors="replace").casefold()
            for line in self._grid.above
        ):
            raise DataError(
                f"{self._grid.path}: it has no column of stations, and does not name "
                f'{quoted(station)}; remove "station", or choose with "column"'
            )
        return []

    def _names_quantities(self, heading: Heading) -> bool:
        """Whatever its heading, a column with both "Level" and "Flow" says what a row measures."""
        if _names_only(heading, PARAMETER):
            return True
        if self._grid.columns[heading.index] != "text" or heading.quantity or heading.has(STATION):
            return False
        named = {quantity_named(words(label)) for label in self._labels(heading)}
        return len(named) > 1 and self._name in named and named.isdisjoint(("", "note"))

    def _parameter(self, heading: Heading) -> Split:
        """A column that says what each row measures, in words or by a code."""
        split = Split(heading, f"add where: {{{quoted(heading.text)}: ...}} with one of: {{}}")
        legend = " ".join(line for _, line in self._grid.preamble)
        codes = {
            code: quantity_named(words(text))
            for text, code in re.findall(r"([^=]*?)\(\s*PARAM\w*\s*=\s*(\w+)\s*\)", legend[:2000])
        }
        if heading.text.upper() == "PARAM":  # Environment Canada's codes
            codes = {"1": "discharge", "2": "level"} | codes

        def quantity(label: str) -> str:
            return codes.get(label) or quantity_named(words(label))

        found = {quantity(label) for label in self._labels(heading)}
        if (
            self._name in found
            or found <= {"discharge", "velocity", "other"}
            or (found == {"level"} and SERIES[self._name].dimension.name != "length")
        ):
            split.wanted = lambda label: quantity(label) == self._name
        return split


def _names_only(heading: Heading, vocabulary: frozenset[str]) -> bool:
    return heading.has(vocabulary) and (vocabulary | _NAMING).issuperset(heading.name)


def _plain_label(label: str) -> str:
    """Normalise a label, since spreadsheets drop leading zeros and may add decimals."""
    return re.sub(r"^0+(?=\d)|(?<=\d)\.0+$", "", label.strip().casefold())


def _equal_to(wanted: str) -> Callable[[str], bool]:
    return lambda label: _plain_label(label) == _plain_label(wanted)


class RowFilter:
    """Filters each block's rows. `units` holds the columns that the values come from."""

    def __init__(
        self,
        grid: Grid,
        time: list[Heading],
        units: dict[Heading, tuple[str, Dimension]],
        selection: Selection,
    ) -> None:
        self._grid, self._time, self._selection = grid, time, selection
        self._value = next(iter(units)).index
        self._last_column = max(item.index for item in (*time, *units))
        self._is_dated_by_titles = [grid.columns[item.index] for item in time] == ["clock"]
        self._strays = StrayLines(grid, units)
        self._dropped = Counter[str]()
        self._examples: dict[str, tuple[int, str]] = {}

    def among_clean(self, rows: CleanRows) -> Flags:
        """Which of these rows, all of them sound, belong to the series."""
        self._strays.confirm()
        return self._selected(rows, np.ones(len(rows), bool))

    def _selected(self, lines: Lines, rows: Flags) -> Flags:
        keep = self._selection.keep(lines, rows)
        excluded = self._selection.excluded(lines, keep)
        self._dropped[EXCLUDED] += int(np.count_nonzero(excluded))
        return keep & ~excluded

    def among(self, block: Block, stamps: Stamps) -> Flags:
        """Which lines are sound rows of the series."""
        lines = ~block.comments()
        timed = stamps.known & lines
        titles = (stamps.style != UNREAD) & ~timed & self._is_dated_by_titles
        self._strays.look(block, timed, titles | self._untimed(block, lines & ~timed & ~titles))
        keep = self._selected(block, timed)
        self._selection.check_one_place(block, keep, self._time)
        shifted = shifted_rows(self._grid, block, keep, self._last_column)
        self._drop("cells out of place", shifted, block)
        keep &= ~shifted
        if is_cut_off(self._grid, block, self._value, is_row=bool(timed[-1])):
            self._drop(_CUT_OFF, np.arange(len(block)) == len(block) - 1, block)
            keep[-1] = False
        return keep

    def _untimed(self, block: Block, lines: Flags) -> Flags:
        """Find the rows with a value and an unreadable time, other than summaries like "Mean,
        12.3"."""
        if lines.any():
            times = block.joined([item.index for item in self._time] or [0])
            lines &= ~block.summaries()
            lines[lines] = np.isfinite(plain_numbers(block.cells(self._value)[lines]))
            lines[lines] = [not _WORD.fullmatch(cell) for cell in times[lines]]
            self._drop(_UNTIMED, lines, block, times)
        return lines

    def drop_garbled(self, rows: Flags, block: Block) -> None:
        """Count the rows whose value proved unreadable."""
        self._drop(_GARBLED, rows, block, block.cells(self._value))

    def _drop(self, reason: str, rows: Flags, block: Block, cells: Cells | None = None) -> None:
        if rows.any():
            self._dropped[reason] += int(rows.sum())
            row = int(rows.argmax())
            text = plain(block.line(row) if cells is None else cells[row])
            self._examples.setdefault(reason, (block.first_line + row, text))

    def finish(self, time: Times, findings: list[Finding]) -> Counter[str]:
        """The rows that were left out, by reason. A table that is mostly unreadable is refused."""
        self._dropped[_UNTIMED] += self._strays.count
        path, total = self._grid.path, len(time) + self._dropped.total()
        impossible = np.count_nonzero(np.isnat(time))
        if impossible > max(0.2 * total, 2):
            raise DataError(
                f"{path}: {impossible:,} of its {total:,} dates do not exist when read this way; "
                'check the order of day and month in "time_format"'
            )
        for reason, (line, text) in self._examples.items():
            if (count := self._dropped[reason]) > total / 2:
                raise DataError(
                    f"{path}:{line}: {count:,} of the {total:,} rows have {reason}, such as "
                    f"{quoted(text)}; {_REMEDIES.get(reason, 'export the file as CSV')}"
                )
            findings.append(_first_dropped(path, reason, line, text))
        return +self._dropped


def _first_dropped(path: str, reason: str, line: int, text: str) -> Finding:
    if reason == _CUT_OFF:
        message = (
            f"{path} ends in the middle of line {line:,}, {quoted(text)}, as a download does that "
            "broke off. That line is left out, and more may be missing."
        )
        return Finding("warning", "record_cut_off", message, "Download or export it again.")
    message = f"In {path}, the first row with {reason} is on line {line:,}: {quoted(text)}."
    return Finding("info", "row_unreadable", message)
