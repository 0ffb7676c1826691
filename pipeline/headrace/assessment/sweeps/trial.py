"""Works out designs by the same steps, and the same rules, as a run by itself.

The designs that differ only in keys that the core applies share one run of the model. Those that
differ only in their rating share their wakes and support too, unless the rating bears on them.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from headrace.assessment.arrays.channel import channel_power, share_figures, too_wide
from headrace.assessment.arrays.farm import Farm, Running
from headrace.assessment.arrays.figures import Yields, taken_power
from headrace.assessment.arrays.wakes import Output
from headrace.assessment.energy.cautions import above_available, above_betz
from headrace.assessment.energy.net_power import after_wakes
from headrace.assessment.energy.totals import coefficient_figures
from headrace.assessment.money.costs import levelised_cost
from headrace.assessment.operation.clearance import fit_findings
from headrace.assessment.operation.drivetrain import limited
from headrace.assessment.operation.losses import kept_shares
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.operation.staging import average_unit, is_staged, staged
from headrace.assessment.supports.figures import checked_support
from headrace.assessment.supports.load_cases import load_cases
from headrace.assessment.supports.loads import anchor_load
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, annual_kwh
from headrace.contracts.model import BETZ_LIMIT
from headrace.contracts.performance import checked_description, checked_performance
from headrace.site.blocks.installation import Installation

RATING = "rated_power"
FIGURES = ("mean_power", "capacity_factor", "anchor_load", "design_load", "support_mass", "lcoe")
_AGAINST = ("unsound", "rules_out")


@dataclass(frozen=True)
class Trial:
    """The FIGURES of one design, or of one for each rating, and the findings that count against it.

    The design load and the support's mass are NaN where no key needs them.
    """

    figures: dict[str, Floats | float]
    findings: list[Finding]


class Family:
    """The designs that share the model and the place of the `first`."""

    def __init__(self, first: Case, swept: Collection[str] = ()) -> None:
        self.first, self.swept = first, swept
        self.findings: list[Finding] = []
        self.farm = Farm.of(first, self.findings)
        self.answer = checked_performance(first.model, self.farm.flow)
        self.weight = self.farm.flow.weight * math.prod(kept_shares(first).values())
        self.findings += self._shared_findings()

    def trials(
        self, installation: Installation, ratings: Floats | None
    ) -> Iterator[tuple[int | None, Trial]]:
        """The trial for each position in `ratings`, or with None one for all of them."""
        update = {key: getattr(installation, key) for key in self.swept}
        if ratings is None:
            yield None, self.alone(update)
        elif unrated := self._unrated(update):
            yield None, self._trial(unrated, ratings, _capped_means(unrated, self.weight, ratings))
        else:
            for position, rating in enumerate(ratings.tolist()):
                yield position, self.alone(update | {RATING: rating})

    def alone(self, update: dict[str, object]) -> Trial:
        """The trial of the first design with these of the core's keys changed."""
        running, yields = self._running(update), None
        if self.farm.plan:
            _, yields = after_wakes(running, self.weight)
        power = float(yields.net.sum()) if yields else _mean(running.outputs(), self.weight)
        return self._trial(running, running.farm.case.rating or np.nan, power, yields)

    def _running(self, update: dict[str, object], like: Case | None = None) -> Running:
        like = like or self.first
        case = replace(like, installation=like.installation.model_copy(update=update))
        flow = self.farm.flow
        unit = staged(case, flow) if is_staged(case) else limited(case, flow, *self.answer)
        return replace(self.farm, case=case).running(unit)

    def _unrated(self, update: dict[str, object]) -> Running | None:
        """The farm with no rating, if a rating would do nothing but cap its power."""
        if is_coupled_to_rating(self.first.installation) or is_staged(self.first):
            return None
        running = self._running(update | {RATING: None})
        # What wakes spare the channel depends on the rating, and may keep a design within it.
        return None if self.farm.plan and taken_power(running) > self._carried else running

    @cached_property
    def _carried(self) -> float:
        channel = channel_power(self.first, self.farm.water) if self.first.rotor else None
        return channel[1] if channel else math.inf

    def _trial(
        self,
        running: Running,
        rating: Floats | float,
        power: Floats | float,
        yields: Yields | None = None,
    ) -> Trial:
        case, findings, thrust = running.farm.case, [*self.findings], running.unit.thrust
        anchor = load = mass = math.nan
        if case.rotor:
            # The anchor load knows no control, and the model has already answered without one.
            plain = self._running({"control": "none"}, case) if case.control else running
            anchor = anchor_load(plain.farm.case, plain.unit.thrust)
        if math.isfinite(self._carried):
            share_figures(case, self.farm.water, taken_power(running, yields), findings)
        if case.rotor and _needs_support(case.installation):
            load = load_cases(case, thrust).design_load
            _, support = checked_support(case, self.farm.plan, load, findings)
            mass = float(support.get("support_mass", math.nan))
        factor = power / (rating * case.installation.count)
        cost = levelised_cost(case, rating, power * annual_kwh(1), mass)
        figures = dict(zip(FIGURES, (power, factor, anchor, load, mass, cost), strict=True))
        return Trial(figures, [item for item in findings if item.effect in _AGAINST])

    def _shared_findings(self) -> Iterator[Finding]:
        case, fence, (shaft, _) = self.first, self.farm.fence, self.answer
        yield from checked_description(case.model, average_unit(case)).findings
        if fence is None:
            yield from above_available(case, shaft)
            return
        yield from fit_findings(case)
        if case.site.width and fence.is_too_wide:
            yield too_wide(fence, case.site.width)
        speed = self.farm.flow.speed
        most = BETZ_LIMIT * (1 + 1e-6) * 0.5 * case.site.density * case.outline.capture_area
        if (shaft * case.installation.rotors > most * speed * speed * speed).any():
            yield from above_betz(coefficient_figures(case))


def is_coupled_to_rating(installation: Installation) -> bool:
    """Whether the rating sets a unit's thrust, and so its wake and its support."""
    return installation.control != "none"


def _needs_support(installation: Installation) -> bool:
    """Whether a limit, a price or a rule for being built rests on the design load."""
    limits, cost, support = installation.limits, installation.cost, installation.support
    items = [item for group in cost.items_by_kind().values() for item in group] if cost else []
    return bool(
        (limits and limits.max_design_load)
        or any(item.per == "tonne" for item in items)
        or (installation.layout and installation.count > 1)
        or support.model_fields_set - {"type"}
    )


def _mean(outputs: Iterable[Output], weight: Floats) -> float:
    return sum(item.share * float((item.power @ weight[item.samples]).sum()) for item in outputs)


def _capped_means(running: Running, weight: Floats, ratings: Floats) -> Floats:
    """The mean power of all units for each of the rising `ratings`, from one pass over the samples.

    A sample gives its own power to every rating above that, and the rating to the others.
    """
    time, energy = np.zeros((2, len(ratings) + 1))
    for output in running.outputs():
        shares = np.tile(output.share * weight[output.samples], len(output.power))
        power = output.power.ravel()
        passed = np.searchsorted(ratings, power)
        time += np.bincount(passed, shares, len(time))
        energy += np.bincount(passed, shares * power, len(time))
    return np.asarray(np.cumsum(energy)[:-1] + ratings * np.cumsum(time[::-1])[-2::-1])
