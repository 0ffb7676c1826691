"""Rating curves: speed, depth or head as a function of the discharge."""

from dataclasses import dataclass, replace

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import Flags, Floats
from headrace.common.text import percent, worded
from headrace.common.units import DISCHARGE
from headrace.records.curves import Column, read_table
from headrace.records.series import Source, TableData
from headrace.site.series.forms import SERIES, Rated, Tailwater

# Of a speed by Manning's equation in a wide channel, and of a depth by Leopold and Maddock.
TYPICAL_EXPONENT = 0.4
# Published and measured exponents of speed run from 0.34 to 0.60.
EXPONENT_ERROR = 0.12
# Two agencies' gaugings scatter by 0.11 and 0.31 about their own power laws.
_GAUGING_ERROR = 0.2
# A channel changes its shape outside the flows that were seen, and with it the exponent.
_BEYOND_ERROR = 0.1
_MUCH_OF_THE_TIME = 0.2
ALIASES = {
    "discharge": ("flow", "q", "d", "streamflow"),
    "velocity": ("speed", "v", "u", "mean velocity"),
    "depth": ("h", "water depth", "mean depth"),
    "head": ("h", "fall"),
}


@dataclass(frozen=True)
class RatingUncertainty:
    """The standard error of an estimated rating curve, in logarithms.

    `level` is the error at the discharge `centre`, and `exponent` that of the power law's exponent.
    `label` and `measurement` go into the uncertainty budget, and `phrase` into the data basis.
    """

    label: str
    phrase: str
    measurement: str
    level: float
    exponent: float = 0.0
    centre: float = 1.0


@dataclass(frozen=True)
class Rating:
    """A rating's rows, by rising discharge, and the curve through them.

    `coefficients` are (a, b) of a·Qᵇ, or a polynomial's from the constant up. `scatter` is the
    standard deviation of the rows about a fitted curve, as a share of it, and None for a table.
    Only a rating that Headrace estimates has an `uncertainty`.
    """

    discharge: Floats
    values: Floats
    fit: str
    source: Source
    coefficients: tuple[float, ...] = ()
    scatter: float | None = None
    findings: tuple[Finding, ...] = ()
    uncertainty: RatingUncertainty | None = None

    def __call__(self, discharge: Floats) -> Floats:
        """The value at each discharge from zero up. It is never negative."""
        if self.fit in ("power_law", "gaugings"):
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

    def error(self, discharge: Floats) -> Floats:
        """The standard deviation of the logarithm of each value."""
        if self.uncertainty is None:
            return np.zeros_like(discharge)
        estimated = self.uncertainty
        flowing = np.where(discharge > 0, discharge, self.discharge[-1])
        beyond = np.log(flowing / flowing.clip(*self.discharge[[0, -1]]))
        tilt = estimated.exponent * np.log(flowing / estimated.centre)
        return np.asarray(np.sqrt(estimated.level**2 + tilt**2 + (_BEYOND_ERROR * beyond) ** 2))

    def range_findings(self, name: str, discharge: Floats, weight: Floats) -> list[Finding]:
        """Report the shares of the time and of the energy that are extrapolated."""
        if self.fit == "gaugings":  # nearly all flow is beyond them, as their own finding says
            return []
        values = self(discharge)
        energy = weight * water_energy(name, values, discharge)
        findings = []
        edges, outside = self.discharge[[0, -1]], self.outside(discharge)
        for side, edge, beyond in zip(("below", "above"), edges, outside, strict=True):
            if not beyond.any():
                continue
            share = float(weight[beyond].sum())
            message = worded(
                f"For {percent(share)} of the time the discharge is {side} the {name} rating, "
                f"which stops at {{edge:m3/s}}, so the {name} is extrapolated.",
                edge=edge,
            )
            # A turbine that is held at its rating draws on slow water more than the cube does.
            matters = share > _MUCH_OF_THE_TIME
            if name != "depth" and energy.any():
                share = float(energy[beyond].sum() / energy.sum())
                matters |= share > MATERIAL
                message += f" That flow carries {percent(share)} of the water's energy."
            remedy = f"Measure the {name} at such a discharge." * matters
            findings.append(Finding(level_if(matters), f"{side}_rating", message, remedy))
        return findings


def water_energy(name: str, values: Floats, discharge: Floats) -> Floats:
    """A quantity proportional to the water's power, from the `values` of a velocity or a head."""
    return values**3 if name == "velocity" else values * discharge


def _power_law(discharge: Floats, through: float, value: float, exponent: float) -> Floats:
    ratio = discharge / through
    return np.asarray(value * np.power(ratio, exponent, out=np.zeros_like(ratio), where=ratio > 0))


def _beyond(discharge: Floats, known: Floats, values: Floats) -> Floats:
    """Extrapolate by a power law through the two nearest rows, the nearest first.

    It is linear where a row holds a zero, or where the value falls as the discharge rises, as a
    head does: a power law would then grow without limit as the river dries.
    """
    slope = (values[1] - values[0]) / (known[1] - known[0])
    if known.min() <= 0 or values.min() <= 0 or slope < 0:
        return np.asarray(values[0] + slope * (discharge - known[0]))
    exponent = np.log(values[1] / values[0]) / np.log(known[1] / known[0])
    return _power_law(discharge, known[0], values[0], exponent)


def read_rating(spec: Rated, name: str, table: TableData | None = None) -> Rating:
    """The rating that gives the series `name`, from its rows or from a `table` that is at hand."""
    columns = (
        Column("discharge", DISCHARGE, ALIASES["discharge"]),
        Column(name, SERIES[name].dimension, ALIASES[name]),
    )
    table = table or read_table(spec.rating, columns)
    discharge, values = table.numbers["discharge"], table.numbers[name]
    order = np.lexsort((values, discharge))
    discharge, values = discharge[order], values[order]
    scattered = _is_scattered(discharge, values)
    fit = spec.fit or ("power_law" if scattered else "interpolate")
    rating = Rating(discharge, values, fit, table.source, findings=table.findings)
    is_single = discharge[0] == discharge[-1] and name != "head"
    if spec.exponent or (is_single and spec.fit in (None, "power_law")):
        return _through_gaugings(rating, name, spec.exponent)
    if fit == "interpolate":
        return _interpolated(rating)
    fitted = _fitted(rating, spec.degree)
    reason = "Its rows are scattered, so the" if spec.fit is None else "The"
    message = (
        f"{reason} {name} rating is {_formula(fitted)}, fitted to {len(fitted.values):,} rows. "
        f"They scatter about it by {percent(fitted.scatter or 0)}."
    )
    return replace(fitted, findings=(*fitted.findings, Finding("info", "rating_fitted", message)))


def _through_gaugings(rating: Rating, name: str, exponent: float | None) -> Rating:
    """A power law of a given or typical exponent, through the middle of a few rows."""
    if min(rating.discharge.min(), rating.values.min()) <= 0:
        raise DataError(f"{rating.source.origin}: a gauging is not above zero; remove that row")
    count, power = len(rating.values), exponent or TYPICAL_EXPONENT
    centre, middle = np.exp(np.log([rating.discharge, rating.values]).mean(axis=1)).tolist()
    residual = np.log(rating.values / middle) - power * np.log(rating.discharge / centre)
    rows = "one gauging" if count == 1 else f"{count:,} gaugings"
    at, origin = "at" if count == 1 else "around", "assumed" if exponent else "typical of rivers"
    finding = Finding(
        level_if(name != "depth"),
        "few_gaugings",
        f"The {name} rests on {rows}, {at} {{centre:m3/s}}. At other flows it is taken to follow "
        f"the discharge to the power {power:.3g}, which is {origin}.",
        f"Measure the {name} at a low and at a high flow too.",
        values={"centre": centre},
    )
    shown = "speed" if name == "velocity" else name
    uncertainty = RatingUncertainty(
        rows.capitalize(),
        f"with {shown}s from {rows}",
        f"Measure the {shown} at the turbine's place at a low, a middling and a high flow.",
        _GAUGING_ERROR / count**0.5,
        EXPONENT_ERROR,
        centre,
    )
    return replace(
        rating,
        fit="gaugings",
        coefficients=(middle / centre**power, power),
        scatter=float(residual.std(ddof=1)) if count > 2 else None,
        findings=(*rating.findings, finding),
        uncertainty=None if name == "depth" else uncertainty,
    )


def _is_scattered(discharge: Floats, values: Floats) -> bool:
    """Whether the rows are gaugings. A drawn curve is single-valued, and turns at most once."""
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
        reasons = {**rating.source.dropped, "a value not above zero": dropped}
        source = replace(rating.source, kept=int(usable.sum()), dropped=reasons)
        findings = (*rating.findings, Finding("info", "rows_dropped", message))
        rows = rating.discharge[usable], rating.values[usable]
        rating = Rating(*rows, rating.fit, source, findings=findings)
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


def tailwater_rating(spec: Tailwater) -> Rating:
    """Two rows. Beyond the flood, a falling rating runs on in a straight line to zero."""
    discharge, head = np.array([[0, spec.at_discharge], [spec.gross, spec.flood_head]])
    source = Source("the site file", "points", unit="m3/s, m", kept=2)
    return Rating(discharge, head, "interpolate", source)
