"""P50, P90 and the share of each source of uncertainty.

Errors are independent and log-normal, so no energy falls below zero. Those of one flow variable
are summed in squares and run through the turbine itself, with its curve, wakes and losses.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from headrace.assessment.energy.net_power import Production
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.uncertainty.budget import Z95, Source, as_known, power_in_flow, sources_of
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, annual_kwh
from headrace.site.blocks.economics import Finance
from headrace.variables import Variables, text, variable

# The normal distribution's quantile at 90%.
_Z90 = 1.2815516
# Stands for a fall to zero, whose logarithm is infinite.
_NOTHING = 1e-12
# A P90 below this share of the P50 is as good as none.
_NO_P90 = 1e-3


@dataclass
class _Response:
    """The turbine's mean power over its P50 when one flow variable is scaled."""

    case: Case
    mean_power: float
    _known: dict[tuple[str, float], float] = field(default_factory=dict)

    def ratio(self, of: str, shift: float) -> float:
        """`shift` is the logarithm of the factor."""
        if of == "energy" or shift == 0:
            return math.exp(shift)
        if (of, shift) not in self._known:
            power = power_in_flow(self.case, of, math.exp(shift))
            self._known[of, shift] = power / self.mean_power
        return self._known[of, shift]

    def worst(self) -> tuple[str, float]:
        """The variable and the shift that gave least, and of equals the smallest shift."""
        tried = self._known
        return min(tried, key=lambda key: (tried[key], abs(key[1])), default=("energy", 0.0))


def uncertainty_figures(case: Case, production: Production, findings: list[Finding]) -> Variables:
    """The turbine's uncertainty."""
    mean_power = case.inflow.mean(production.net)
    lifetime = float((case.site.finance or Finance()).lifetime)
    sources = sources_of(as_known(case), production.net, lifetime)
    ratios, shares = np.zeros(4), np.full((2, len(sources)), np.nan)
    if mean_power > 0:
        response = _Response(case, mean_power)
        low, high, falls_with_more = _interval(response, sources)
        one_year, shares[0] = _p90(response, sources, falls_with_more, over_lifetime=False)
        of_life, shares[1] = _p90(response, sources, falls_with_more, over_lifetime=True)
        ratios = np.array([min(one_year, of_life), of_life, low, min(high, _ceiling(response))])
        findings += _basis_findings(as_known(case))
    p50 = annual_kwh(mean_power)
    p90, lifetime_p90, low, high = p50 * ratios
    if p50 > 0 and p90 < _NO_P90 * p50:
        findings.append(_zero_p90(response))
    return _source_figures(sources, shares) | {
        "p50": variable(p50, "kWh", "central estimate of the annual energy"),
        "p90": variable(p90, "kWh", "energy that one year exceeds with 90% probability"),
        "lifetime_p90": variable(lifetime_p90, "kWh", "the same for the lifetime's mean year"),
        "lifetime_years": variable(lifetime, "year", "length of the lifetime"),
        "energy_low": variable(low, "kWh", "low end of the long-term mean's 90% interval"),
        "energy_high": variable(high, "kWh", "high end of the long-term mean's 90% interval"),
    }


def _zero_p90(response: _Response) -> Finding:
    """Which end of its working range stops the turbine, from the flows that were tried."""
    case, (of, shift) = response.case, response.worst()
    cause = "would not turn it"
    if of != "speed":
        change = (
            'Give it a smaller "design_flow"' if of == "discharge" else "Check its range of head"
        )
    elif shift < 0:
        change = "Choose a turbine that starts in slower water"
        change += ', with a lower "cut_in"' if case.installation.cut_in else ""
    else:
        top = case.rotor.speed_range[1] if case.rotor and case.rotor.speed_range else math.inf
        if (case.installation.cut_out or math.inf) <= top:
            cause, change = "would be fast enough to stop it", 'Raise its "cut_out"'
        else:
            cause = "would be past the fast end of its curve, where no power is counted"
            change = 'Extend its "curve" to the highest speed that it runs at'
    message = f"Its P90 is zero: a flow within the usual error of this one {cause}."
    remedy = f"{change}, or measure the flow better."
    return Finding("warning", "p90_is_zero", message, remedy, effect="unsound")


def _groups(sources: list[Source], sizes: Floats) -> dict[str, float]:
    """The sum in squares for each variable."""
    names = np.array([source.of for source in sources])
    return {str(name): float(np.linalg.norm(sizes[names == name])) for name in dict.fromkeys(names)}


def _together(ratios: list[float]) -> float:
    """The size, as a logarithm, of independent changes that are each at the same quantile."""
    return math.hypot(*(math.log(max(ratio, _NOTHING)) for ratio in ratios))


def _fallen(ratios: list[float]) -> float:
    return math.exp(-_together(ratios)) if min(ratios) > _NOTHING else 0.0


def _interval(response: _Response, sources: list[Source]) -> tuple[float, float, set[str]]:
    """The 90% interval over the P50, and the variables of which more can give less energy."""
    sizes = np.array([source.size * source.lasting for source in sources])
    upwards = _groups(sources, sizes * [source.upside for source in sources])
    lows, highs, falls_with_more = [], [], set()
    for of, size in _groups(sources, sizes).items():
        less, more = response.ratio(of, -Z95 * size), response.ratio(of, Z95 * upwards[of])
        lows.append(min(less, more, 1.0))
        highs.append(max(less, more, 1.0))
        if more < 1 + 1e-9 or size == 0 or _stops_in_fast_flow(response.case):
            falls_with_more.add(of)
    return _fallen(lows), math.exp(_together(highs)), falls_with_more


def _stops_in_fast_flow(case: Case) -> bool:
    return bool(case.rotor and (case.installation.cut_out or case.rotor.speed_range))


def _p90(
    response: _Response, sources: list[Source], falls_with_more: set[str], *, over_lifetime: bool
) -> tuple[float, Floats]:
    """The P90 over the P50, and each source's share of the variance behind it."""
    sizes = np.array([_size(source, over_lifetime=over_lifetime) for source in sources])
    ratios, variance = [], np.zeros(len(sources))
    for of, size in _groups(sources, sizes).items():
        sides = (-1, 1) if of in falls_with_more else (-1,)
        ratios.append(min(1.0, *(response.ratio(of, side * _Z90 * size) for side in sides)))
        if size:
            within = np.array([source.of == of for source in sources]) * (sizes / size) ** 2
            variance += within * _together(ratios[-1:]) ** 2
    total = variance.sum()
    return _fallen(ratios), variance / total if total else np.full(len(sources), np.nan)


def _size(source: Source, *, over_lifetime: bool) -> float:
    """The standard deviation of the logarithm that gives this source's fall at the P90."""
    size = source.size * (source.lifetime if over_lifetime else 1)
    if source.lasting or source.of != "energy":
        return size
    # Years scatter about their mean, and the median of a log-normal lies below that.
    variance = math.log1p(size**2)
    fall = _Z90 * math.sqrt(variance) + variance / 2
    seen = 0.0 if over_lifetime else -math.log(max(1 - source.least_fall, _NOTHING**2))
    return max(fall, seen) / _Z90


def _ceiling(response: _Response) -> float:
    """No error lifts a turbine above its rating."""
    rating = response.case.rating
    most = rating * response.case.installation.count if rating else math.inf
    return max(most / response.mean_power, 1.0)


def _basis_findings(case: Case) -> list[Finding]:
    basis = {"constant": "constant", "distribution": "distribution"}.get(
        case.resource.basis, "flow"
    )
    is_known = case.resource.calendar or case.resource.stated_years
    if is_known or case.site.uncertainty.given("record_length"):
        return []
    message = (
        f"The P90 takes the {basis} to be as good as one year of measurements, with the spread "
        "between years that is usual for this kind of site. If it is a guess or a spot reading, "
        "the risk is far larger."
    )
    remedy = 'In that case set "record_length" under "uncertainty".'
    if case.resource.basis in ("duration", "monthly"):
        remedy += ' If it comes from a longer record, give its "years".'
    return [Finding("info", "uncertainty_assumed", message, remedy)]


def _source_figures(sources: list[Source], shares: Floats) -> Variables:
    dims = ("source",)
    return {
        "uncertainty_source": text([item.label for item in sources], "source of uncertainty", dims),
        "uncertainty_size": variable([item.size for item in sources], "1", "its size", dims),
        "uncertainty_of": text([item.of for item in sources], "what it is a share of", dims),
        "uncertainty_origin": text(
            [item.origin for item in sources], "given, default or record", dims
        ),
        "uncertainty_measurement": text(
            [item.measurement for item in sources], "what would narrow it", dims
        ),
        "uncertainty_share": variable(shares[0], "1", "share of one year's variance", dims),
        "lifetime_uncertainty_share": variable(shares[1], "1", "share of the lifetime's", dims),
    }
