"""The P50, the P90, and each component's share of the variance.

Errors are independent and log-normal, so no energy falls below zero. Those of one flow variable
are summed in squares and run through the turbine itself, with its curve, wakes and losses.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from headrace.assessment.energy import Energy
from headrace.assessment.timing import YearlyEnergy
from headrace.assessment.uncertainty.budget import Z90, Z95, Budget, Component
from headrace.assessment.unit import Unit
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.results.declaration import Result, figure, part
from headrace.site.blocks.economics import Finance

# Stands for a fall to zero, whose logarithm is infinite.
_NOTHING = 1e-12
# A P90 below this share of the P50 is as good as none.
_NO_P90 = 1e-3


class Exceedance(Result):
    """The AEP at each probability of exceedance."""

    p50: float = figure("kWh", "P50: central estimate of the AEP", "uncertainty.p50_kwh")
    p90: float = figure("kWh", "P90: AEP exceeded in nine years out of ten", "uncertainty.p90_kwh")
    energy_low: float = figure("kWh", "Low end of the mean's 90% interval", "uncertainty.low_kwh")
    energy_high: float = figure("kWh", "High end of that interval", "uncertainty.high_kwh")
    lifetime_p90: float = figure(
        "kWh", "P90 of the lifetime's mean AEP", "uncertainty.lifetime_p90_kwh"
    )
    lifetime_years: float = figure("year", "Lifetime that this P90 is for")
    budget: list[Component] = part()
    findings: Sequence[Finding]


@dataclass
class _Response:
    """The mean power over its P50 when a flow variable is scaled. `tried` keeps each answer."""

    unit: Unit
    power_ratio: Callable[[str, float], float]
    tried: dict[tuple[str, float], float] = field(default_factory=dict)

    def __call__(self, of: str, shift: float) -> float:
        """`shift` is the logarithm of the factor."""
        if of == "energy" or shift == 0:
            return math.exp(shift)
        self.tried[of, shift] = self.power_ratio(of, math.exp(shift))
        return self.tried[of, shift]


def aep_exceedance(
    unit: Unit,
    energy: Energy,
    net: Floats,
    years: YearlyEnergy | None,
    power_ratio: Callable[[str, float], float],
) -> Exceedance:
    """The uncertainty of the `energy`. `power_ratio` is for a flow variable times a factor."""
    lifetime, p50 = float((unit.site.finance or Finance()).lifetime), energy.annual_energy
    energies = years.yearly_energy if years else np.zeros(0)
    budget = Budget(unit, net, energies, _Response(unit, power_ratio))
    components, response = budget.components(lifetime), _Response(unit, power_ratio)
    p90 = lifetime_p90 = low = high = 0.0
    shares, findings = np.full((2, len(components)), np.nan), []
    if p50 > 0:
        low, high, two_sided = _interval(response, components)
        # No error lifts a turbine above its rating.
        high = min(high, max(1 / energy.capacity_factor, 1.0)) if energy.capacity_factor else high
        p90, shares[0] = _p90(response, components, two_sided, over_lifetime=False)
        lifetime_p90, shares[1] = _p90(response, components, two_sided, over_lifetime=True)
        p90, findings = min(p90, lifetime_p90), list(budget.findings())
        findings += [_zero_p90(response)] if p90 < _NO_P90 else []
    pairs = zip(components, *shares, strict=True)
    rows = [replace(item, share=year, lifetime_share=life) for item, year, life in pairs]
    levels = p50 * p90, p50 * low, p50 * high, p50 * lifetime_p90
    return Exceedance(p50, *levels, lifetime, rows, findings)


def _zero_p90(response: _Response) -> Finding:
    """Explain a P90 of zero by the perturbed flow that stopped the turbine."""
    unit, tried = response.unit, response.tried
    # The one that gave least, and of equals the smallest shift.
    of, shift = min(tried, key=lambda key: (tried[key], abs(key[1])), default=("energy", 0.0))
    cause = "would not turn it"
    if of != "speed":
        smaller = 'Give it a smaller "design_flow"'
        change = smaller if of == "discharge" else "Check its range of head"
    elif shift < 0:
        change = "Choose a turbine that starts in slower water"
        change += ', with a lower "cut_in"' if unit.installation.cut_in else ""
    else:
        top = unit.speed_range[1] if unit.speed_range else math.inf
        if (unit.installation.cut_out or math.inf) <= top:
            cause, change = "would be fast enough to stop it", 'Raise its "cut_out"'
        else:
            cause = "would be past the fast end of its curve, where no power is counted"
            change = 'Extend its "curve" to the highest speed that it runs at'
    message = f"Its P90 is zero: a flow within the usual error of this one {cause}."
    remedy = f"{change}, or measure the flow better."
    return Finding("warning", "p90_is_zero", message, remedy, effect="unsound")


def _groups(components: list[Component], sizes: Floats) -> dict[str, float]:
    """The root sum of squares of the components of each variable."""
    names = np.array([item.of for item in components])
    return {str(name): float(np.linalg.norm(sizes[names == name])) for name in dict.fromkeys(names)}


def _together(ratios: list[float]) -> float:
    """Combine independent ratios at one quantile: the root sum of squares of their logarithms."""
    return math.hypot(*(math.log(max(ratio, _NOTHING)) for ratio in ratios))


def _fallen(ratios: list[float]) -> float:
    return math.exp(-_together(ratios)) if min(ratios) > _NOTHING else 0.0


def _interval(response: _Response, components: list[Component]) -> tuple[float, float, set[str]]:
    """The 90% interval relative to the P50, and the variables whose increase can lower the AEP."""
    sizes = np.array([item.size * item.lasting for item in components])
    upwards = _groups(components, sizes * [item.upside for item in components])
    lows, highs, two_sided = [], [], set()
    stops = response.unit.installation.cut_out or response.unit.speed_range
    for of, size in _groups(components, sizes).items():
        less, more = response(of, -Z95 * size), response(of, Z95 * upwards[of])
        lows.append(min(less, more, 1.0))
        highs.append(max(less, more, 1.0))
        if more < 1 + 1e-9 or size == 0 or stops:
            two_sided.add(of)
    return _fallen(lows), math.exp(_together(highs)), two_sided


def _p90(
    response: _Response, components: list[Component], two_sided: set[str], *, over_lifetime: bool
) -> tuple[float, Floats]:
    """The P90 relative to the P50, and each component's share of the variance."""
    sizes = np.array([_size(item, over_lifetime=over_lifetime) for item in components])
    ratios, variance = [], np.zeros(len(components))
    for of, size in _groups(components, sizes).items():
        sides = (-1, 1) if of in two_sided else (-1,)
        ratios.append(min(1.0, *(response(of, side * Z90 * size) for side in sides)))
        if size:
            within = np.array([item.of == of for item in components]) * (sizes / size) ** 2
            variance += within * _together(ratios[-1:]) ** 2
    total = variance.sum()
    return _fallen(ratios), variance / total if total else np.full(len(components), np.nan)


def _size(item: Component, *, over_lifetime: bool) -> float:
    """The log-normal standard deviation that reproduces this component's shortfall at the P90."""
    size = item.size * (item.lifetime if over_lifetime else 1)
    if item.lasting or item.of != "energy":
        return size
    # Years scatter about their mean, and the median of a log-normal lies below that.
    variance = math.log1p(size**2)
    fall = Z90 * math.sqrt(variance) + variance / 2
    seen = 0.0 if over_lifetime else -math.log(max(1 - item.least_fall, _NOTHING**2))
    return max(fall, seen) / Z90
