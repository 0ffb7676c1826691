"""Which lines of a table are sound rows of the series, and an account of the others."""

import re
from collections import Counter

import numpy as np

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Times
from headrace.common.units import Dimension
from headrace.records.cells.dates import UNREAD, Stamps
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import plain_numbers
from headrace.records.cells.shapes import Cells, plain
from headrace.records.columns.row_selection import Selection
from headrace.records.layout.fast_path import CleanRows
from headrace.records.layout.splitting import Block, Lines
from headrace.records.layout.stray_lines import Strays, is_cut_off, shifted_rows
from headrace.records.layout.table import Grid

EXCLUDED = "a code that is excluded"
_UNTIMED, _GARBLED, _CUT_OFF = "no readable time", "a value that cannot be read", "its end cut off"
_REMEDIES = {
    _UNTIMED: 'name the columns that hold the time under "time", and give their "time_format"',
    _GARBLED: 'correct them, choose another "column", or list them under "missing"',
}
_WORD = re.compile(rb"[^\dA-Za-z]*[A-Za-z]\D*")


class SoundRows:
    """Sifts each block. `units` holds the columns that the values come from."""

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
        self._strays = Strays(grid, units)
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
        """A line with a value is a row though its time is damaged, unless it is "Mean, 12.3"."""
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
