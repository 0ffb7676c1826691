"""The stages of a design's evaluation, each computed on first use and cached.

An evaluation that is `varied` from another shares every stage that the change does not affect. A
new price recomputes neither the flow nor the energy, and a new cut-in speed does not rerun the
model.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel

from headrace.assessment.economics.appraisal import Economics, appraise, sensitivities_of
from headrace.assessment.economics.cash_flow import Outlay, cash_flow, years_of
from headrace.assessment.economics.costs import outlay_of
from headrace.assessment.economics.estimates import Sizes
from headrace.assessment.economics.income import Project, Yield
from headrace.assessment.energy import (
    Energy,
    Generation,
    Production,
    efficiency_chain,
    energy_of,
    unit_curve,
)
from headrace.assessment.evaluation.figures import DesignFigures, RotorFigures
from headrace.assessment.losses import ICE, kept_shares
from headrace.assessment.plants import PlantFigures
from headrace.assessment.ranking import Scores
from headrace.assessment.supply.offtake import Offtake, Valuation
from headrace.assessment.supply.simulation import Offer
from headrace.assessment.timing import Timing, YearlyEnergy, timing_of, yearly_energy
from headrace.assessment.uncertainty.exceedance import Exceedance, aep_exceedance
from headrace.assessment.unit import Unit
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, annual_kwh
from headrace.contracts.model import Description, needed_variables
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.site.schema import Site

_Value = TypeVar("_Value")


class Tier(IntEnum):
    """The groups of stages, in order. A stage uses only those of its own tier and earlier ones."""

    PLACEMENT = 0
    OPERATION = 1
    LOADS = 2
    ECONOMICS = 3


# The first tier that each key affects. An unlisted key affects them all.
_FIRST_TIER = {
    **dict.fromkeys(("cut_in", "cut_out", "rated_power", "control"), Tier.OPERATION),
    **dict.fromkeys(("bearing_efficiency", "generator_efficiency"), Tier.OPERATION),
    **dict.fromkeys(("drag_coefficient", "parked_drag_coefficient", "support"), Tier.LOADS),
    **dict.fromkeys(("cost", "finance", "demand"), Tier.ECONOMICS),
}


def first_tier(key: str) -> Tier:
    """The first tier that a change of this dotted key affects."""
    return _FIRST_TIER.get(key.partition(".")[0], Tier.PLACEMENT)


class _Stage(Generic[_Value]):
    def __init__(self, tier: Tier, compute: Callable[[Any], _Value]) -> None:
        self.tier, self.compute, self.__doc__ = tier, compute, compute.__doc__

    def __get__(self, owner: "Evaluation", _: object = None) -> _Value:
        if owner is None:
            return self  # type: ignore[unreachable, unused-ignore]
        return owner.cached(self.tier, self.compute.__name__, partial(self.compute, owner))


def stage(tier: Tier) -> Callable[[Callable[[Any], _Value]], _Stage[_Value]]:
    """Make a method a stage of this tier, which is read as an attribute."""
    return partial(_Stage, tier)


class Check(NamedTuple):
    """A source of findings. A sweep runs only the `decisive` ones, which can exclude a design."""

    findings: Callable[[], Iterable[Finding]]
    decisive: bool = False


@dataclass(eq=False)
class Evaluation(ABC):
    """One design at one site. Each kind of machine has a subclass.

    With `ratings`, it represents one design for each rating, and only its `scores` and its decisive
    checks are valid.
    """

    site: Site
    resource: Resource
    offtake: Offtake
    turbine: Turbine
    ratings: Floats | None = None
    _cache: list[dict[object, Any]] = field(default_factory=lambda: [{} for _ in Tier])

    def cached(self, tier: Tier, name: object, compute: Callable[[], _Value]) -> _Value:
        """The value cached under `name` in a tier, from `compute` on first use."""
        cache = self._cache[tier]
        if name not in cache:
            cache[name] = compute()
        return cache[name]  # type: ignore[no-any-return]

    def varied(self, turbine: Turbine | None = None, site: Site | None = None) -> Self:
        """The evaluation of a changed entry or site, on the same resource."""
        turbine, site = turbine or self.turbine, site or self.site
        old, new = self.turbine.installation, turbine.installation
        changed = [*_differences(old, new), *_differences(self.site, site)]
        first = min(map(first_tier, changed), default=Tier.ECONOMICS)
        if turbine.model is not self.turbine.model or old.floats != new.floats:
            first = Tier.PLACEMENT
        return self._from(first, site=site, turbine=turbine, ratings=None)

    def with_keys(self, **keys: object) -> Self:
        """The evaluation with these values, in SI, for some of the entry's shared keys."""
        installation = self.turbine.installation.model_copy(update=keys)
        return self.varied(replace(self.turbine, installation=installation))

    def at_ratings(self, ratings: Floats) -> list[Self]:
        """An evaluation for each rating, or one for them all if a rating only caps the power."""
        is_rated = self.turbine.installation.rated_power is not None
        unrated = self.with_keys(rated_power=None) if is_rated else self
        if unrated.is_only_capped:
            return [unrated._from(Tier.ECONOMICS, ratings=ratings)]
        return [self.with_keys(rated_power=rating) for rating in ratings.tolist()]

    def forget(self) -> None:
        """Free the cached stages. They are recomputed if they are needed again."""
        vars(self).pop("unit", None)
        for kept in self._cache:
            kept.clear()

    def _from(self, first: Tier, **changes: Any) -> Self:
        kept = [own if tier < first else {} for tier, own in enumerate(self._cache)]
        return replace(self, _cache=kept, **changes)

    # What each kind of machine implements.

    @property
    @abstractmethod
    def unit(self) -> Unit:
        """One unit, with its defaults settled."""

    @property
    @abstractmethod
    def generation(self) -> Generation:
        """The power of all units, before losses."""

    @property
    @abstractmethod
    def description(self) -> Description:
        """The model's own figures and findings."""

    @property
    @abstractmethod
    def is_only_capped(self) -> bool:
        """Whether a rating would do nothing but cap each unit's power."""

    @abstractmethod
    def scaled(self, name: str, factor: float, *, with_tailwater: bool = False) -> Generation:
        """The generation with a flow variable multiplied by `factor`."""

    @abstractmethod
    def machine_checks(self) -> list[Check]:
        """The checks on the machine and its power."""

    @abstractmethod
    def machine_figures(self) -> RotorFigures | PlantFigures:
        """The figures that only this kind of machine has."""

    @abstractmethod
    def chain_labels(self) -> dict[str, str]:
        """The efficiency chain's label for each loss stage, other than the site's named losses."""

    @abstractmethod
    def idle_reason(self) -> tuple[str, str]:
        """Why the model gives no power, and the remedy."""

    def place(self) -> None:
        """Raise HeadraceError unless the units can be placed at the site."""
        _ = self.unit

    def support_checks(self) -> list[Check]:
        return []

    def load_scores(self) -> tuple[float, float, float]:
        """The anchor load, the design load and the support's mass, as `Scores` has them."""
        return math.nan, math.nan, math.nan

    def support_load(self) -> float:
        """The design load in N of one unit's support."""
        return math.nan

    def settled_turbine(self) -> Turbine:
        """The entry with every default that the stages used."""
        return Turbine(self.unit.installation, self.unit.model)

    # The stages that all machines share.

    @stage(Tier.PLACEMENT)
    def loss_shares(self) -> dict[str, Floats | float]:
        """The fraction of the power that passes each loss stage."""
        return kept_shares(self.unit)

    @stage(Tier.PLACEMENT)
    def availability(self) -> Floats | float:
        """The fraction of the power that passes all of them."""
        return math.prod(self.loss_shares.values(), start=1.0)

    @stage(Tier.OPERATION)
    def production(self) -> Production:
        return self._produced(self.generation)

    @stage(Tier.OPERATION)
    def energy(self) -> Energy:
        energy, production = energy_of(self.generation, self.loss_shares)
        self.cached(Tier.OPERATION, "production", lambda: production)
        return energy

    @stage(Tier.OPERATION)
    def timing(self) -> Timing:
        return timing_of(self.unit, self.energy, self.production)

    @stage(Tier.OPERATION)
    def years(self) -> YearlyEnergy | None:
        return yearly_energy(self.unit, self.production.net)

    @stage(Tier.ECONOMICS)
    def mean_power(self) -> Any:
        """The mean net power in W of all units, or that at each of the `ratings`."""
        flow = self.unit.inflow
        if self.ratings is None:
            return flow.mean(self.production.net)
        return self.generation.capped_means(flow.weight * self.availability, self.ratings)

    def power_ratio(self, name: str, factor: float, *, with_tailwater: bool = False) -> float:
        """The relative change of the mean power when a flow variable is scaled by `factor`."""

        def compute() -> float:
            net = self._produced(self.scaled(name, factor, with_tailwater=with_tailwater)).net
            return self.unit.inflow.mean(net) / float(self.mean_power)

        return self.cached(Tier.OPERATION, (name, factor, with_tailwater), compute)

    def available_power(self, factor: float = 1.0) -> Floats:
        """The power at each sample before the named losses, with `factor` times the flow."""

        def compute() -> Floats:
            scaled = None if factor == 1 else self.scaled(self.unit.driver, factor)
            found = self._produced(scaled) if scaled else self.production
            return found.waked * self.loss_shares[ICE] if ICE in self.loss_shares else found.waked

        return self.cached(Tier.OPERATION, ("available", factor), compute)

    def _produced(self, generation: Generation) -> Production:
        return Production.of(generation.outputs(), self.availability, len(self.unit.inflow))

    @stage(Tier.ECONOMICS)
    def exceedance(self) -> Exceedance:
        """The P90, which depends on the project's lifetime, and the uncertainty budget."""
        ratio = partial(self.power_ratio, with_tailwater=True)
        return aep_exceedance(self.unit, self.energy, self.production.net, self.years, ratio)

    @property
    def energies(self) -> dict[Yield, float]:
        """The first year's kWh at each yield."""
        found = self.exceedance
        return {"p50": found.p50, "p90": found.lifetime_p90, "p90_one_year": found.p90}

    @stage(Tier.ECONOMICS)
    def sizes(self) -> Sizes:
        unit, cost = self.unit, self.unit.installation.cost
        rating = (unit.rating or math.nan) if self.ratings is None else self.ratings
        count, mass = unit.installation.count, self.load_scores()[2]
        sizes = Sizes(count, rating, unit.swept_area, mass, peak=rating)
        if not (cost and cost.estimate):  # the rest takes a pass over the samples
            return sizes
        peak = float(unit.operate(unit.inflow).power.max()) if np.isnan(rating).any() else rating
        return replace(sizes, peak=peak, head=unit.mean_head, works=self.site.water.works)

    @stage(Tier.ECONOMICS)
    def outlay(self) -> Outlay:
        return outlay_of(self.unit.installation.cost, self.sizes)

    @stage(Tier.ECONOMICS)
    def scores(self) -> Scores:
        """The scores, without those of the offtake."""
        power, (anchor, load, mass) = self.mean_power, self.load_scores()
        lcoe: ArrayLike = math.nan
        factor = power / np.multiply(self.sizes.rating, self.sizes.count)
        if self.unit.installation.cost:
            lcoe = cash_flow(years_of(self.site.finance), self.outlay, annual_kwh(power)).lcoe[()]
        return Scores(power, annual_kwh(power), factor, anchor, lcoe, load, mass)

    def offers(self) -> Iterator[Offer]:
        """The available power and the costs, for each of the `ratings` if it has them."""
        if self.ratings is None:
            yield self.available_power(), self.outlay
            return
        for rating in self.ratings.tolist():
            sizes = replace(self.sizes, rating=rating, peak=rating)
            power = self.with_keys(rated_power=rating).available_power()
            yield power, outlay_of(self.unit.installation.cost, sizes)

    @stage(Tier.ECONOMICS)
    def valuation(self) -> Valuation:
        return self.offtake.value(self)

    @stage(Tier.ECONOMICS)
    def economics(self) -> Economics | None:
        """The economics, if it has a cost or is a real machine with a price for its energy."""
        unit, income = self.unit, self.valuation.income
        if unit.installation.cost is None and (math.isnan(income.price) or unit.model.is_limit):
            return None
        project = Project(years_of(self.site.finance), self.outlay, self.energies, income)
        driver = unit.measured if unit.measured in needed_variables(unit.model) else "discharge"
        available = unit.inflow.mean(self.availability)
        varied = sensitivities_of(project, driver, self.power_ratio, available)
        return appraise(unit, project, self.sizes, varied)

    def power_checks(self) -> list[Check]:
        """The checks that need only its power."""
        return [
            Check(lambda: self.unit.findings),
            *self.machine_checks(),
            Check(self._no_energy, decisive=True),
        ]

    def checks(self) -> list[Check]:
        """Every check, in the order in which findings are reported.

        Those of the P90 and the offtake can make a run's design unsound, but are not decisive: they
        would make a sweep ten times as slow, and it uses the offtake's scores instead.
        """
        return [
            *self.power_checks(),
            Check(lambda: self.timing.findings),
            Check(lambda: self.exceedance.findings),
            *self.support_checks(),
            Check(lambda: self.valuation.findings),
            Check(lambda: self.economics.findings if self.economics else ()),
        ]

    def _no_energy(self) -> Iterator[Finding]:
        if np.any(self.mean_power):
            return
        reason, remedy = "Ice or the losses take all of it.", 'Check "losses".'
        if not self.generation.alone.power.any():
            reason, remedy = self.idle_reason()
        message = f"It gives no power here. {reason}".strip()
        yield Finding("warning", "no_energy", message, remedy, effect="rules_out")

    def figures(self, *, with_samples: bool) -> DesignFigures:
        """The figures of every stage, with or without the power at each sample."""
        unit, energy, description = self.unit, self.energy, self.description
        return DesignFigures(
            details={str(key): _plain(value) for key, value in description.details.items()},
            citation=unit.model.citation,
            is_limit=unit.model.is_limit,
            family=unit.family,
            fits=unit.fits,
            energy=energy,
            chain=efficiency_chain(self.generation, description, energy, self.chain_labels()),
            curve=unit_curve(unit),
            timing=self.timing,
            years=self.years,
            exceedance=self.exceedance,
            machine=self.machine_figures(),
            supply=self.valuation.supply,
            economics=self.economics,
            power=self.production.net if with_samples else None,
        )


def _differences(old: BaseModel, new: BaseModel) -> Iterator[str]:
    """The keys that differ, in their value or in being given."""
    if old is not new:
        yield from old.model_fields_set ^ new.model_fields_set
        yield from (key for key, value in vars(new).items() if not _is_same(value, vars(old)[key]))


def _is_same(one: object, other: object) -> bool:
    if isinstance(one, BaseModel) and isinstance(other, BaseModel):
        return type(one) is type(other) and not any(_differences(one, other))
    return one is other or bool(one == other)


def _plain(value: object) -> object:
    """A model's figure as JSON can hold it."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, int | float | str) else str(value)
