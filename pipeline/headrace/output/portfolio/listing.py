"""One site as the index, the CSV file and the terminal see it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from headrace.output.wording.numbers import Display

# A change below this share is lost in three figures.
SLIGHT = 1e-3
# Warnings that tell of a fault in the run, which someone must mend, and not of a weak number.
_FAULTS = ("service_down", "plugin_failed")


@dataclass(frozen=True)
class Listing:
    """A site's summary, and where it stands.

    `action` is what this run did with it: assessed, unchanged, failed, or earlier for a site that
    it did not name. `assessed` is the time of the last success, and `changes` what that changed.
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

    @property
    def failed(self) -> bool:
        """Whether the site as a whole could not be assessed."""
        return bool(self.summary["status"] == "failed")

    @property
    def faulty(self) -> bool:
        """Whether the site or one of its turbines failed."""
        return self.failed or any(row["status"] == "failed" for row in self.summary["turbines"])

    @property
    def recommended(self) -> Mapping[str, Any] | None:
        """The summary of the recommended turbine."""
        name = self.summary["recommended"]
        return next((row for row in self.summary["turbines"] if row["name"] == name), None)

    @property
    def problems(self) -> list[str]:
        """The errors, and the warnings that something is broken."""
        found = self.summary["findings"]
        return [
            row["message"] for row in found if row["level"] == "error" or row["code"] in _FAULTS
        ]

    def messages(self, level: str) -> list[str]:
        """The findings of one level."""
        return [item["message"] for item in self.summary["findings"] if item["level"] == level]


def figure_of(turbine: Mapping[str, Any] | None, group: str, key: str) -> float | None:
    """A figure in one of a turbine's groups, or None if any of them does not apply."""
    value: float | None = ((turbine or {}).get(group) or {}).get(key)
    return value


def movement(figure: Mapping[str, Any], show: Display) -> str:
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
    if abs(share) < SLIGHT:
        return "<0.1%"
    return f"{share:+,.{1 if abs(share) < 0.1 else 0}%}".replace("-", "−")
