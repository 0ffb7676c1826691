"""One site as the index, the CSV file and the terminal see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from headrace.output.display import Display, Prose, for_author

# A change below this share is lost in three figures.
_SLIGHT = 1e-3
# Warnings about the run itself, which need an operator's attention.
_FAULTS = ("service_down", "plugin_failed", "reader_failed", "record_shrunk", "record_cut_off")


@dataclass(frozen=True)
class Listing:
    """A site's summary and its state in the portfolio.

    `action` is assessed, unchanged or failed; "earlier" for a site that this run did not name; or
    "gone" if its file no longer exists. `assessed` is the time of the last success, and `changes`
    what that changed. `sentences` has the parts of the summary's texts that hold quantities.
    """

    folder: str
    site_file: str
    summary: Mapping[str, Any]
    action: str
    assessed: str | None = None
    changes: Mapping[str, Any] | None = None
    has_report: bool = False
    latitude: float | None = None
    longitude: float | None = None
    units: str = "si"
    sentences: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        """Whether the site as a whole could not be assessed."""
        return bool(self.summary["status"] == "failed")

    @property
    def faulty(self) -> bool:
        """Whether the site failed, or one of its turbines, or a section of its report."""
        return (
            self.failed
            or any(row["status"] == "failed" for row in self.summary["turbines"])
            or any(row["code"] == "section_failed" for row in self.summary["findings"])
        )

    @property
    def show(self) -> Display:
        return Display(self.units)

    @property
    def why(self) -> str:
        """The reason for the verdict. A summary of 0.1.0 has none."""
        return Prose(self.show, self.sentences)(self.summary.get("verdict_why") or "")

    @property
    def next_steps(self) -> list[str]:
        return [*map(Prose(self.show, self.sentences), self.summary.get("next_steps") or ())]

    @property
    def recommended(self) -> Mapping[str, Any] | None:
        """The summary of the recommended turbine."""
        name = self.summary["recommended"]
        return next((row for row in self.summary["turbines"] if row["name"] == name), None)

    @property
    def problems(self) -> list[str]:
        """The errors, and the warnings that something is broken."""
        found = self.summary["findings"]
        faults = [row for row in found if row["level"] == "error" or row["code"] in _FAULTS]
        return [for_author(row, self.show) for row in faults]

    @property
    def movements(self) -> list[str]:
        """The figures that moved enough to show, with those of the recommended turbine first."""
        figures = self.changes["figures"] if self.changes and not self.failed else []
        moved = [figure for figure in figures if abs(relative_change(figure) or 1) >= _SLIGHT]
        lead = f"{self.summary['recommended']}: "
        moved.sort(key=lambda item: not item["label"].startswith(lead))
        return [_movement(figure, self.show) for figure in moved]

    def findings(self, level: str) -> list[Mapping[str, Any]]:
        return [row for row in self.summary["findings"] if row["level"] == level]

    def messages(self, level: str) -> list[str]:
        """The findings of one level, worded for the site file's author."""
        return [for_author(row, self.show) for row in self.findings(level)]


def figure_of(turbine: Mapping[str, Any] | None, group: str, key: str) -> float | None:
    """A figure in one of a turbine's groups, or None if any of them does not apply."""
    value: float | None = ((turbine or {}).get(group) or {}).get(key)
    return value


def _movement(figure: Mapping[str, Any], show: Display) -> str:
    """A changed figure in words, such as "Mean speed: 1.20 m/s → 1.32 m/s (+10%)"."""
    before, after = figure["before"], figure["after"]
    old, new = ("none" if v is None else show(v, figure["unit"]) for v in (before, after))
    share = relative_change(figure)
    return f"{figure['label']}: {old} → {new}" + (f" ({signed(share)})" if share else "")


def relative_change(figure: Mapping[str, Any]) -> float | None:
    """How far a figure moved, as a share of what it was."""
    before, after = figure["before"], figure["after"]
    return (after - before) / abs(before) if before and after is not None else None


def signed(share: float) -> str:
    """A change as a percentage with its sign, never rounded to a false 0%."""
    if abs(share) < _SLIGHT:
        return "<0.1%"
    return f"{share:+,.{1 if abs(share) < 0.1 else 0}%}".replace("-", "−")
