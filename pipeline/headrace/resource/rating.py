"""A curve from discharge to speed, depth or head."""

from dataclasses import dataclass, replace

import numpy as np

from headrace.errors import DataError
from headrace.findings import MATERIAL, Finding, Level, percent
from headrace.numeric import Flags, Floats
from headrace.records.curves.reading import Column, read_table
from headrace.records.series import Source
from headrace.site.series.forms import SERIES, Rated
from headrace.units import DISCHARGE

_MUCH_OF_THE_TIME = 0.2
_ALIASES = {
    "discharge": ("flow", "q", "d", "streamflow"),
    "velocity": ("speed", "v", "u", "mean velocity"),
    "depth": ("h", "water depth", "mean depth"),
    "head": ("h", "fall"),
}


@dataclass(frozen=True)
class Rating:
    """A rating's rows, by rising discharge, and the curve through them.

    `coefficients` are (a, b) of a·Qᵇ, or a polynomial's from the constant up. `scatter` is the
    standard deviation of the rows about a fitted curve, as a share of it, and None for a table.
    """

    discharge: Floats
    values: Floats
    fit: str
    source: Source
    coefficients: tuple[float, ...] = ()
    scatter: float | None = None
    findings: tuple[Finding, ...] = ()

    def __call__(self, discharge: Floats) -> Floats:
        """The value at each discharge from zero up. It is never negative."""
        if self.fit == "power_law":
            scale, exponent = self.coefficients
            return _power_law(discharge, 1.0, scale, exponent)
        known, values = self.discharge, self.values
        if self.fit == "polynomial":
            # Outside its rows a polynomial can turn over, so there it is carried on like a table.
            known = np.unique(known)
            values = np.asarray(np.polynomial.polynomial.polyval(known, self.coefficients))
            result = np.asarray(np.polynomial.polynomial.polyval(discharge, self.coefficients))
        else:
            result = np.interp(discharge, known, values)
        for beyond, rows in ((discharge < known[0], [0, 1]), (discharge > known[-1], [-1, -2])):
            result[beyond] = _beyond(discharge[beyond], known[rows], values[rows])
        return np.asarray(np.maximum(result, 0))

    def outside(self, discharge: Floats) -> tuple[Flags, Flags]:
        """Where flowing water is below the rows, and where it is above them."""
        return (discharge > 0) & (discharge < self.discharge[0]), discharge > self.discharge[-1]

    def range_findings(self, name: str, discharge: Floats, weight: Floats) -> list[Finding]:
        """The share of the time, and of the water's energy, that rests on extrapolation."""
        values = self(discharge)
        energy = weight * (values**3 if name == "velocity" else values * discharge)
        findings = []
        sides = zip(
            ("below", "above"), self.discharge[[0, -1]], self.outside(discharge), strict=True
        )
        for side, edge, beyond in sides:
            if not beyond.any():
                continue
            share = float(weight[beyond].sum())
            message = (
                f"For {percent(share)} of the time the discharge is {side} the {name} rating, "
                f"which stops at {edge:,.4g} m3/s, so the {name} is extrapolated."
            )
            # A turbine that is held at its rating draws on slow water more than the cube does.
            matters = share > _MUCH_OF_THE_TIME
            if name != "depth" and energy.any():
                share = float(energy[beyond].sum() / energy.sum())
                matters |= share > MATERIAL
                message += f" That flow carries {percent(share)} of the water's energy."
            level: Level = "warning" if matters else "info"
            findings.append(Finding(level, f"{side}_rating", message))
        return findings


def _power_law(discharge: Floats, through: float, value: float, exponent: float) -> Floats:
    ratio = discharge / through
    return np.asarray(value * np.power(ratio, exponent, out=np.zeros_like(ratio), where=ratio > 0))


def _beyond(discharge: Floats, known: Floats, values: Floats) -> Floats:
    """A power law through the two nearest rows, the nearest first.

    It is a straight line where a row holds a zero, or where the value falls as the discharge
    rises, as a head does: a power law would then grow without limit as the river dries.
    """
    slope = (values[1] - values[0]) / (known[1] - known[0])
    if known.min() <= 0 or values.min() <= 0 or slope < 0:
        return np.asarray(values[0] + slope * (discharge - known[0]))
    exponent = np.log(values[1] / values[0]) / np.log(known[1] / known[0])
    return _power_law(discharge, known[0], values[0], exponent)


def read_rating(spec: Rated, name: str) -> Rating:
    """The rating that gives the series `name`."""
    columns = (
        Column("discharge", DISCHARGE, _ALIASES["discharge"]),
        Column(name, SERIES[name].dimension, _ALIASES[name]),
    )
    table = read_table(spec.rating, columns)
    discharge, values = table.numbers["discharge"], table.numbers[name]
    order = np.lexsort((values, discharge))
    discharge, values = discharge[order], values[order]
    scattered = _is_scattered(discharge, values)
    fit = spec.fit or ("power_law" if scattered else "interpolate")
    rating = Rating(discharge, values, fit, table.source, findings=table.findings)
    if fit == "interpolate":
        return _interpolated(rating)
    fitted = _fitted(rating, spec.degree)
    reason = "Its rows are scattered, so the" if spec.fit is None else "The"
    message = (
        f"{reason} {name} rating is {_formula(fitted)}, fitted to {len(fitted.values):,} rows. "
        f"They scatter about it by {percent(fitted.scatter or 0)}."
    )
    return replace(fitted, findings=(*fitted.findings, Finding("info", "rating_fitted", message)))


def _is_scattered(discharge: Floats, values: Floats) -> bool:
    """Whether the rows are gaugings. A drawn curve has one value for each discharge, and turns at
    most once, as a speed does where the river leaves its banks."""
    rise = np.diff(values)
    turns = np.count_nonzero(np.diff(np.sign(rise[rise != 0])))
    return bool(turns > 1 or ((np.diff(discharge) == 0) & (rise != 0)).any())


def _interpolated(rating: Rating) -> Rating:
    origin = rating.source.origin
    discharge, values = np.unique(np.stack([rating.discharge, rating.values]), axis=1)
    if min(discharge.min(), values.min()) < 0:
        raise DataError(f"{origin}: the rating has a negative value; give rows from zero up")
    if (repeats := discharge[1:][np.diff(discharge) == 0]).size:
        raise DataError(
            f"{origin}: the rating has two values at {repeats[0]:g} m3/s; keep one, or use "
            '"fit: power_law"'
        )
    _need_rows(rating, 2)
    return replace(rating, discharge=discharge, values=values)


def _need_rows(rating: Rating, count: int) -> None:
    if len(np.unique(rating.discharge)) < count:
        raise DataError(
            f"{rating.source.origin}: this rating needs {count} or more discharges; add rows"
        )


def _fitted(rating: Rating, degree: int) -> Rating:
    usable = (rating.discharge > 0) & (rating.values > 0)
    if rating.fit == "polynomial":
        usable = (rating.discharge >= 0) & (rating.values >= 0)
    if dropped := int((~usable).sum()):
        message = f"{dropped:,} rows of the rating are not above zero, and are left out of its fit."
        rating = replace(
            rating,
            discharge=rating.discharge[usable],
            values=rating.values[usable],
            source=replace(
                rating.source,
                kept=int(usable.sum()),
                dropped={**rating.source.dropped, "a value not above zero": dropped},
            ),
            findings=(*rating.findings, Finding("info", "rows_dropped", message)),
        )
    if rating.fit == "power_law":
        _need_rows(rating, 2)
        exponent, log_scale = np.polyfit(np.log(rating.discharge), np.log(rating.values), 1)
        coefficients = np.array([np.exp(log_scale), exponent])
    else:
        _need_rows(rating, degree + 1)
        curve = np.polynomial.Polynomial.fit(rating.discharge, rating.values, degree)
        coefficients = curve.convert().coef
    rating = replace(rating, coefficients=tuple(map(float, coefficients)))
    expected = rating(rating.discharge)
    positive = (expected > 0) & (rating.values > 0)
    residual = np.log(rating.values[positive] / expected[positive])
    freedom = len(residual) - len(coefficients)
    scatter = float(np.sqrt((residual**2).sum() / freedom)) if freedom > 0 else None
    return replace(rating, scatter=scatter)


def _formula(rating: Rating) -> str:
    if rating.fit == "power_law":
        return "the power law {:.3g} × Q^{:.3f} in SI units".format(*rating.coefficients)
    return f"a polynomial of degree {len(rating.coefficients) - 1}"
