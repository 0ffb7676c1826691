"""The general reader: a series from a table of any layout."""

import re
from collections import Counter
from dataclasses import fields

import numpy as np

from headrace.errors import DataError, quoted
from headrace.findings import MATERIAL, Finding
from headrace.numeric import Flags, Times
from headrace.records.cells.date_order import settle_times
from headrace.records.cells.dates import PLAIN, Stamps
from headrace.records.cells.numbers import plain_numbers
from headrace.records.cells.shapes import Cells, joined, plain
from headrace.records.checks.zones import to_utc
from headrace.records.columns.flags import FlagReader, ice_in_values
from headrace.records.columns.row_selection import Selection
from headrace.records.columns.time_columns import find_time
from headrace.records.columns.value_column import choose_columns
from headrace.records.columns.value_reading import ValueReader
from headrace.records.columns.wide_tables import unfolded
from headrace.records.layout import preamble
from headrace.records.layout.fast_path import CleanRows, Wanted, stretches
from headrace.records.layout.splitting import Block, Parts
from headrace.records.layout.stray_lines import Strays, is_cut_off, shifted_rows
from headrace.records.layout.table import Grid, open_grid
from headrace.records.reader import Readings, Request
from headrace.site.fields.zones import zone_named
from headrace.site.series.files import FileSeries

_UNTIMED, _GARBLED = "no readable time", "a value that cannot be read"
_LOCAL = re.compile(r"(?i)(?<![a-z])(?:local|lokal|ortszeit|sommartid|[a-z][sd]t)(?![a-z])")
_REMEDIES = {
    _UNTIMED: 'name the columns that hold the time under "time", and give their "time_format"',
    _GARBLED: 'correct them, choose another "column", or list them under "missing"',
}


def read_general(request: Request) -> Readings:
    """The series that is asked for, for a reader whose format is a table."""
    grid = unfolded(open_grid(request.data, request.path, request.options))
    return read_grid(grid, request.series, request.options)


def read_grid(grid: Grid, name: str, options: FileSeries) -> Readings:
    """The series `name` from a table that has been found."""
    reading = _TableReading(grid, name, options)
    for part in stretches(grid, reading.wanted()):
        if isinstance(part, Block):
            reading.take(part)
        else:
            reading.take_clean(part)
    return reading.finish()


class _TableReading:
    """Gathers the rows of a series block by block, then settles what needs the whole column."""

    def __init__(self, grid: Grid, name: str, options: FileSeries) -> None:
        self.grid, self.name, self.options = grid, name, options
        self.time = find_time(grid, options)
        self.choice = choose_columns(grid, self.time.headings, name, options)
        self.values = ValueReader(grid, self.choice, name, options)
        used = [*self.time.headings, *self.choice.columns.values()]
        self.last_column = max(item.index for item in (*self.time.headings, *self.choice.main))
        self.selection = Selection(grid, used, name, options)
        self.flags = FlagReader(grid, self.choice.main[-1], used)
        self.strays = Strays(grid, self.values.units())
        self.parts = Parts()
        self.findings = list(self.choice.findings)
        self.dropped = Counter[str]()
        self.examples: dict[str, tuple[int, str]] = {}

    def wanted(self) -> Wanted:
        """The columns that the fast path must give."""
        time = [] if "%Y-%d" in (self.options.time_format or "") else self.time.headings
        labels = [*self.selection.columns, *self.flags.columns, *self.values.labels]
        return Wanted(time, [*self.choice.columns.values()], labels, self.values.decimal())

    def take_clean(self, rows: CleanRows) -> None:
        """Read rows that are known to be sound."""
        self.strays.confirm()
        keep = self.selection.keep(rows, np.ones(len(rows), bool))
        self.values.take_clean(rows, keep)
        self._add(keep, rows.stamps, *self.flags.read(rows))

    def _add(self, keep: Flags, stamps: Stamps, ice: Flags, doubted: Flags) -> None:
        arrays = {part.name: getattr(stamps, part.name) for part in fields(Stamps)}
        self.parts.add(keep, ice=ice, doubted=doubted, **arrays)

    def take(self, block: Block) -> None:
        """Read the rows in one block."""
        stamps = self.time.read(block)
        cells = block.cells(self.choice.main[0].index)
        keep = self._rows(block, stamps, cells)
        ice, doubted = self.flags.read(block)
        garbled = self.values.take(block, keep)
        self._drop(_GARBLED, garbled, block, cells)
        if "date" not in self.examples:
            undecided = keep & (stamps.style > PLAIN) & (stamps.day != stamps.month)
            if undecided.any():
                self._note("date", undecided, block, self._time_cells(block))
        self._add(keep, stamps, ice | ice_in_values(cells), doubted)

    def _rows(self, block: Block, stamps: Stamps, cells: Cells) -> Flags:
        """Which lines are sound rows of this series."""
        lines = ~block.comments()
        timed, untimed = stamps.known & lines, ~stamps.known & lines
        if untimed.any():
            # A line with a value is a row though its time is damaged, unless it is "Mean, 12.3".
            times = self._time_cells(block)
            untimed[untimed] = np.isfinite(plain_numbers(cells[untimed]))
            untimed[untimed] = [
                not re.fullmatch(rb"[^\dA-Za-z]*[A-Za-z]\D*", cell) for cell in times[untimed]
            ]
            self._drop(_UNTIMED, untimed, block, times)
        self.strays.look(block, timed, untimed)
        keep = self.selection.keep(block, timed)
        shifted = shifted_rows(self.grid, block, keep, self.last_column)
        self._drop("cells out of place", shifted, block)
        keep &= ~shifted
        if keep[-1] and is_cut_off(self.grid, block):
            self._drop("its end cut off", np.arange(len(block)) == len(block) - 1, block)
            keep[-1] = False
        return keep

    def _time_cells(self, block: Block) -> Cells:
        return joined([block.cells(item.index) for item in self.time.headings])

    def _note(self, key: str, rows: Flags, block: Block, cells: Cells | None) -> None:
        row = int(rows.argmax())
        text = plain(block.line(row) if cells is None else cells[row])
        self.examples.setdefault(key, (block.first_line + row, text))

    def _drop(self, reason: str, rows: Flags, block: Block, cells: Cells | None = None) -> None:
        if rows.any():
            self.dropped[reason] += int(rows.sum())
            self._note(reason, rows, block, cells)

    def finish(self) -> Readings:
        """The readings, once every block is in."""
        self.selection.check()
        self.dropped[_UNTIMED] += self.strays.count
        time, zone = self._times()
        self._account(time)
        found = self.values.finish(self.findings)
        self._count_doubted(self.parts.whole("doubted") & np.isfinite(found.values))
        return Readings(
            time,
            found.values,
            found.unit,
            zone,
            column=" and ".join(item.label for item in self.choice.main),
            format=self.grid.format,
            ice=self.parts.whole("ice"),
            direction=found.direction,
            depth=found.depth,
            missing=self.values.declared,
            dropped=+self.dropped,
            findings=tuple(self.findings),
        )

    def _times(self) -> tuple[Times, str | None]:
        stamps = Stamps(*(self.parts.whole(part.name) for part in fields(Stamps)))
        headings = [" ".join([item.text, *item.below]) for item in self.time.headings]
        order = (
            preamble.date_order([self.options.time_format or ""])
            or preamble.date_order(headings)
            or preamble.date_order(line for _, line in self.grid.preamble)
        )
        example = self.examples.pop("date", (0, ""))[1]
        time = settle_times(stamps, order, example, self.grid.path, self.findings)
        if self.time.counted_in:
            message = f"The times in {self.grid.path} are numbers, read as {self.time.counted_in}."
            self.findings.append(Finding("info", "time_counted", message))
        if stamps.zoned.all():
            return time, "UTC"
        zone = preamble.zone_in(" ".join(headings)) or self._preamble_zone()
        if not stamps.zoned.any():
            if not (zone or self.options.timezone) and _LOCAL.search(" ".join(headings)):
                message = f'{self.grid.path} has local times, taken as UTC. Add "timezone".'
                self.findings.append(Finding("info", "timezone_assumed", message))
            return time, zone
        local = zone or self.options.timezone or "UTC"
        time[~stamps.zoned] = to_utc(time[~stamps.zoned], local).time
        message = (
            f"Only some times in {self.grid.path} state a zone. The others are taken as {local}."
        )
        self.findings.append(Finding("info", "timezone_mixed", message))
        return time, "UTC"

    def _preamble_zone(self) -> str | None:
        """A preamble may speak of another clock than the table's, so the user can overrule it."""
        stated, given = preamble.stated_zone(self.grid.preamble), self.options.timezone
        if stated and given and zone_named(stated) != zone_named(given):
            message = (
                f"{self.grid.path} gives its time zone as {stated}, but the site file says "
                f"{given}, which was used."
            )
            self.findings.append(Finding("warning", "timezone_conflict", message))
        return None if given else stated

    def _account(self, time: Times) -> None:
        """Refuse a table that is mostly unreadable; else say where the first such row is."""
        path, total = self.grid.path, len(time) + self.dropped.total()
        impossible = np.count_nonzero(np.isnat(time))
        if impossible > max(0.2 * total, 2):
            raise DataError(
                f"{path}: {impossible:,} of its {total:,} dates do not exist when read this way; "
                'check the order of day and month in "time_format"'
            )
        for reason, (line, text) in self.examples.items():
            count = self.dropped[reason]
            if count > total / 2:
                raise DataError(
                    f"{path}:{line}: {count:,} of the {total:,} rows have {reason}, such as "
                    f"{quoted(text)}; {_REMEDIES.get(reason, 'export the file as CSV')}"
                )
            message = f"In {path}, the first row with {reason} is on line {line:,}: {quoted(text)}."
            self.findings.append(Finding("info", "row_unreadable", message))

    def _count_doubted(self, doubted: Flags) -> None:
        if count := np.count_nonzero(doubted):
            message = (
                f"{self.grid.path} flags {count:,} of its {len(doubted):,} {self.name} readings as "
                "suspect or bad. They were used as they stand."
            )
            is_material = count > MATERIAL * len(doubted)
            self.findings.append(Finding("warning" if is_material else "info", "flagged", message))
