"""The times of a table's rows, gathered block by block, and their zone."""

import re
from dataclasses import fields

from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Times
from headrace.records.cells.date_order import settle_times
from headrace.records.cells.dates import PLAIN, Stamps
from headrace.records.cells.headings import Heading
from headrace.records.cells.new_years import carry_years
from headrace.records.cells.shapes import plain
from headrace.records.checks.zones import to_utc
from headrace.records.columns.time_choice import find_time
from headrace.records.layout import preamble
from headrace.records.layout.fast_path import CleanRows
from headrace.records.layout.splitting import Block, Parts
from headrace.records.layout.table import Grid
from headrace.site.fields.times import zone_named
from headrace.site.series.files import FileSeries

_LOCAL = re.compile(r"(?i)(?<![a-z])(?:local|lokal|ortszeit|sommartid|[a-z][sd]t)(?![a-z])")


class TimeReader:
    """Finds the columns that hold the time, which are its `headings`, and reads them."""

    def __init__(self, grid: Grid, options: FileSeries) -> None:
        self._grid, self._options = grid, options
        self._columns = find_time(grid, options)
        self.headings, self.read = self._columns.headings, self._columns.read
        self._parts = Parts()
        self._example = self._columns.example

    @property
    def plain_headings(self) -> list[Heading]:
        """Its columns, unless the user's format says that what looks like an ISO date is none."""
        return [] if "%Y-%d" in (self._options.time_format or "") else self.headings

    def take(self, part: Block | CleanRows, stamps: Stamps, keep: Flags) -> None:
        """Gather the `stamps` of the rows to `keep`."""
        if not self._example and isinstance(part, Block):
            undecided = keep & (stamps.style > PLAIN) & (stamps.day != stamps.month)
            if undecided.any():
                cells = part.joined([item.index for item in self.headings])
                self._example = plain(cells[undecided.argmax()])
        self._parts.add(keep, **{item.name: getattr(stamps, item.name) for item in fields(Stamps)})

    def finish(self, findings: list[Finding]) -> tuple[Times, str | None]:
        """The times, and the zone that the file states for them."""
        stamps = Stamps(*(self._parts.whole(item.name) for item in fields(Stamps)))
        headings = [" ".join([item.text, *item.below]) for item in self.headings]
        order = (
            preamble.date_order([self._options.time_format or ""])
            or preamble.date_order(headings)
            or preamble.date_order(line for _, line in self._grid.preamble)
        )
        if self._columns.has_year_apart:
            is_first_year = self._options.start is not None
            findings += carry_years(stamps, self._grid.path, is_first_year=is_first_year)
        time = settle_times(stamps, order, self._example, self._grid.path, findings)
        findings += self._columns.findings
        if self._columns.counted_in:
            path, count = self._grid.path, self._columns.counted_in
            message = f"The times in {path} are numbers, read as {count}."
            findings.append(Finding("info", "time_counted", message))
        return time, self._zone(time, stamps.zoned, " ".join(headings), findings)

    def _zone(
        self, time: Times, zoned: Flags, headings: str, findings: list[Finding]
    ) -> str | None:
        """Where only some times state a zone, the others are brought to UTC in place."""
        if zoned.all():
            return "UTC"
        path, given = self._grid.path, self._options.timezone
        zone = preamble.zone_in(headings) or self._preamble_zone(findings)
        if zoned.any():
            local = zone or given or "UTC"
            time[~zoned] = to_utc(time[~zoned], local).time
            message = f"Only some times in {path} state a zone. The others are taken as {local}."
            findings.append(Finding("info", "timezone_mixed", message))
            return "UTC"
        if not (zone or given) and _LOCAL.search(headings):
            message = f"{path} has local times, taken as UTC."
            findings.append(Finding("info", "timezone_assumed", message, 'Add "timezone".'))
        return zone

    def _preamble_zone(self, findings: list[Finding]) -> str | None:
        """A preamble may speak of another clock than the table's, so the user can overrule it."""
        stated, given = preamble.stated_zone(self._grid.preamble), self._options.timezone
        if stated and given and zone_named(stated) != zone_named(given):
            message = (
                f"{self._grid.path} gives its time zone as {stated}, but the site file says "
                f"{given}, which was used."
            )
            remedy = 'If the data file is right, remove "timezone".'
            findings.append(Finding("warning", "timezone_conflict", message, remedy))
        return None if given else stated
