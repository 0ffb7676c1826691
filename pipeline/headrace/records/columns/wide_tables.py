"""Tables with a column for each hour, day or month, unfolded to a row for each reading."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.units import DURATION
from headrace.records.cells.dates import calendar_days
from headrace.records.cells.headings import Heading, find_heading
from headrace.records.cells.shapes import Cells
from headrace.records.cells.vocabulary import (
    BIN,
    EXTREME,
    PARAMETER,
    STATION,
    SUMMARY,
    TIME,
    TIME_PARTS,
    UNIT,
    VALUE,
)
from headrace.records.columns.wide_axes import WideAxis, find_axis
from headrace.records.columns.wide_dates import RowDates, row_dates
from headrace.records.layout.splitting import Block
from headrace.records.layout.table import Grid, grid_of
from headrace.records.layout.table_start import find_table
from headrace.site.series.files import FileSeries


def unfolded(grid: Grid, options: FileSeries) -> tuple[Grid, FileSeries]:
    """The same table with a row for each reading, and the keys as they apply to that."""
    axis = find_axis(grid) if options.unfold else None
    if axis is None or (axis.is_guessed and options.column):
        return grid, options
    wide = _Wide.of(grid, axis)
    dates = row_dates(grid, axis, wide.body, wide.keys, options)
    chosen = _chosen(wide, options.column)
    if dates is None or (chosen and chosen.index > max(axis.columns)):
        return grid, options
    keys: dict[str, object] = {"time": (), "start": None} if dates.parts else {}
    if chosen:
        keys["column"] = next(
            (wide.name(name) for name, run in axis.runs.items() if chosen.index in run.values()),
            options.column,
        )
    findings = (*grid.findings, *dates.findings, _account(wide, chosen))
    return replace(wide.unfold(dates), findings=findings), options.model_copy(update=keys)


def _chosen(wide: "_Wide", column: str | None) -> Heading | None:
    """The column that the user names, if it is one of the wide table's."""
    try:
        return find_heading(wide.headings, column, "", "column") if column else None
    except DataError:
        return None


def _account(wide: "_Wide", chosen: Heading | None) -> Finding:
    axis = wide.axis
    first, *_, last = (wide.headings[index] for index in sorted(axis.columns))
    message = (
        f"In {wide.grid.path}, {first} to {last} were read as the {axis.across}s of one series."
    )
    if axis.is_guessed:
        message += " Only their number says so, and the first was taken as the earliest."
        remedy = 'If each is a series of its own, choose one with "column".'
        return Finding("warning", "unfolded", message, remedy)
    remedy = 'If each is a series of its own, add "unfold: false".'
    if chosen and chosen.index in axis.columns and len(axis.runs) == 1:
        remedy = f'"column" is not needed, so remove it. {remedy}'
        return Finding("warning", "unfolded", message, remedy, effect="none")
    return Finding("info", "unfolded", message, remedy)


@dataclass(frozen=True)
class _Wide:
    """A wide table: its header's `headings`, and the lines below them as its `body`."""

    grid: Grid
    axis: WideAxis
    headings: list[Heading]
    body: Block

    @classmethod
    def of(cls, grid: Grid, axis: WideAxis) -> "_Wide":
        is_header = [item.text for item in grid.headings[: len(axis.cells)]] == axis.cells
        headings = [
            Heading(at, text, grid.headings[at].below if is_header else ())
            for at, text in enumerate(axis.cells)
        ]
        return cls(grid, axis, headings, Block(grid.data[axis.start :] + b"\n", grid.dialect))

    @property
    def keys(self) -> list[Heading]:
        """The columns before the readings, which say when and where they are from."""
        return self.headings[: min(self.axis.columns)]

    def name(self, run: str) -> str:
        """What a run's column is headed once it is unfolded."""
        own, first = Heading(0, run), self.headings[min(self.axis.runs[run].values())]
        is_counter = own.has(TIME_PARTS.get(self.axis.across, TIME)) or len(self.axis.runs) == 1
        if own.quantity or own.has(VALUE) or not is_counter:
            return f"{run} ({first.unit})" if first.below and first.unit and not own.unit else run
        unit = first.unit if not first.fits(DURATION) else ""
        return f"value ({unit})" if unit else "value"

    def unfold(self, dates: RowDates) -> Grid:
        """The table with a row for each cell of the runs."""
        labels = [
            item for item in self.keys if item not in dates.used and not item.has(SUMMARY | EXTREME)
        ]
        labels = [item for item in labels if self._is_label(item) or not dates.parts]
        runs = {self.name(name): run for name, run in self.axis.runs.items()} | self._flags()
        names = [" ".join([item.text, *item.below]) for item in labels]
        header = [*names, "time" if self.axis.across == "hour" else "date", *runs]
        notes = [*self.axis.titles, *(item.text for item in dates.used if item.unit)]
        lines = [*(f"# {note}".replace("\t", " ") for note in notes), "\t".join(header)]
        rows = self._rows(dates, labels, list(runs.values()))
        text = b"\n".join([*(line.encode() for line in lines), *rows, b""])
        path, name = self.grid.path, f"{self.grid.format}, a column for each {self.axis.across}"
        decimal = self.grid.decimal or next(iter(self.grid.convention().elsewhere), None)
        return grid_of(text, find_table(text, path, "\t"), path, name, decimal)

    def _is_label(self, heading: Heading) -> bool:
        is_text = self.grid.columns[heading.index] == "text"
        return is_text or heading.has(STATION | PARAMETER | BIN | UNIT)

    def _flags(self) -> dict[str, dict[float, int]]:
        """The columns of flags that follow each reading with no number in their headings."""
        run = next(iter(self.axis.runs.values()))
        after = {
            number: item
            for number, at in run.items()
            for item in self.headings[at + 1 : at + 2]
            if item.index not in self.axis.columns and (not item.text or item.quantity == "note")
        }
        if len(after) < len(run) - 1:
            return {}
        name = re.sub(r"\d", "", next(iter(after.values())).text) or "remark"
        return {name: {number: item.index for number, item in after.items()}}

    def _rows(
        self, dates: RowDates, labels: list[Heading], runs: list[dict[float, int]]
    ) -> Iterator[bytes]:
        """In the order of time within each line, and without the days that do not exist."""
        numbers, blank = list(runs[0]), np.zeros(len(self.body), "S1")
        times = np.stack([self._times(dates, number) for number in numbers], axis=1)
        values = [
            np.stack([self.body.cells(run[n]) if n in run else blank for n in numbers], axis=1)
            for run in runs
        ]
        # A reading with no date is passed on, to be counted among the dropped rows.
        is_reading = np.strings.isdigit(values[0].astype("S1"))
        exists = (times != b"?") & (is_reading | (times != b"25:00"))
        kept = (exists & dates.is_row[:, None]) | (is_reading & dates.damaged[:, None])
        lines = np.nonzero(kept)[0]
        shared = [self.body.cells(item.index)[lines] for item in labels]
        yield from map(
            b"\t".join, zip(*shared, times[kept], *(v[kept] for v in values), strict=True)
        )

    def _times(self, dates: RowDates, number: float) -> Cells:
        if self.axis.across == "date":
            return np.full(len(self.body), self.axis.cells[int(number)].encode())
        if self.axis.across == "hour":
            clock = b"%02d:%02d" % divmod(round(number * 60), 60)
            return np.full(len(self.body), clock)
        run = next(iter(self.axis.runs.values()))
        # A water year is named for the year that it ends in.
        is_earlier = self.axis.across == "month" and run[number] < run.get(1, 0)
        parts = dates.parts | {self.axis.across: np.full(len(self.body), int(number))}
        days = calendar_days(parts["year"] - is_earlier, parts["month"], parts["day"])
        return np.where(np.isnat(days), b"?", days.astype("S10"))
