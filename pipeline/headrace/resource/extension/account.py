"""What the findings and the results say of each fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from headrace.findings import Finding, percent
from headrace.numeric import DAY, YEAR
from headrace.records.series import Series
from headrace.resource.extension.neighbour import Line
from headrace.resource.extension.overlap import Overlap, days_held
from headrace.resource.grounds import length_of
from headrace.resource.starting_points.undated import SHOWN, unit_of
from headrace.variables import Variables, text, variable

# A fit that has not seen this share of the long record's flows is a warning.
_MUCH_BEYOND = 0.2
_SHORT_OVERLAP = 60
_MOST_DOTS = 1500


@dataclass(frozen=True)
class Fit:
    """How the series `name` follows the `long` record. With no `line`, it does so by a rating."""

    name: str
    overlap: Overlap
    long: Series
    extended: Series
    line: Line | None = None

    @property
    def span(self) -> float:
        """The seconds of data that the site has after the fit."""
        return days_held(self.extended) * DAY

    def finding(self) -> Finding:
        """A note, or a warning where the overlap is short or has missed much of the flow."""
        overlap, beyond = self.overlap, self.overlap.beyond(self.long)
        shown, days = SHOWN.get(self.name, self.name), length_of(overlap.days * DAY)
        how = "fitted to a long record" if self.line else "rated against the discharge"
        message = (
            f"The site's own {shown} is {how} over {days} in common, and so extended to "
            f"{length_of(self.span)}."
        )
        if overlap.correlation:
            message += f" Their correlation is {overlap.correlation:.2f}"
            side = "after" if overlap.lag > 0 else "before"
            lag = f", with the site {length_of(abs(overlap.lag) * DAY)} {side} the gauge"
            message += f"{lag if overlap.lag else ''}."
        message += f" For {percent(beyond)} of the time the flow is beyond what the fit has seen."
        # A rating has its own warning for flow beyond its rows.
        is_weak = overlap.days < _SHORT_OVERLAP or (bool(self.line) and beyond > _MUCH_BEYOND)
        remedies = ["Go on measuring through a wet and a dry season."] * is_weak
        remedies += ['"long_term: record" uses the measured speeds alone.'] * (not self.line)
        code = "record_extended" if self.line else "rating_from_overlap"
        return Finding("warning" if is_weak else "info", code, message, " ".join(remedies))


def fit_figures(fits: Sequence[Fit]) -> Variables:
    """A row for each fit, and a line's points for its chart. A rating has a chart of its own."""
    dims = ("extension",)
    columns = {
        "overlap_days": ([fit.overlap.days for fit in fits], "1", "days in common"),
        "correlation": (
            [fit.overlap.correlation or np.nan for fit in fits],
            "1",
            "of the logarithms",
        ),
        "lag_days": ([fit.overlap.lag for fit in fits], "1", "days by which the site is later"),
        "beyond_share": ([fit.overlap.beyond(fit.long) for fit in fits], "1", "time not fitted"),
        "years": ([fit.span / YEAR for fit in fits], "year", "data after the extension"),
    }
    figures = {
        f"extension_{key}": variable(np.array(values, float), unit, description, dims)
        for key, (values, unit, description) in columns.items()
    }
    names = [SHOWN.get(fit.name, fit.name) for fit in fits]
    figures["extension_of"] = text(names, "the series that was extended", dims)
    figures["extension_by"] = text(
        ["line" if fit.line else "rating" for fit in fits], "line or rating", dims
    )
    for name, fit in zip(names, fits, strict=True):
        if fit.line:
            figures |= _chart(name, unit_of(fit.name), fit.line, fit.long)
    return figures


def _chart(name: str, unit: str, line: Line, long: Series) -> Variables:
    overlap, days, points = line.overlap, (f"{name}_overlap_day",), (f"{name}_line_point",)
    shown = slice(None, None, overlap.days // _MOST_DOTS + 1)
    flowing = long.values[long.values > 0]
    along = np.union1d(
        np.geomspace(flowing.min(), flowing.max(), 60), [overlap.long.min(), overlap.long.max()]
    )
    seen = (along >= overlap.long.min()) & (along <= overlap.long.max())
    return {
        f"{name}_overlap_long": variable(overlap.long[shown], unit, "in the long record", days),
        f"{name}_overlap_own": variable(overlap.own[shown], unit, "at the site", days),
        f"{name}_line_long": variable(along, unit, "in the long record", points),
        f"{name}_line_own": variable(line(along), unit, "fitted at the site", points),
        f"{name}_line_seen": variable(seen.astype(float), "1", "1 within the overlap", points),
    }
