"""Works out every design of a sweep, by the same steps as a run by itself.

The designs that differ only in keys that the core applies share one run of the model, and those
that differ only in their rating share their wakes too.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from pydantic import ValidationError

from headrace.assessment.arrays.farm import Farm
from headrace.assessment.arrays.wakes import Output
from headrace.assessment.money.costs import levelised_cost
from headrace.assessment.operation.drivetrain import limited
from headrace.assessment.operation.losses import kept_shares
from headrace.assessment.operation.placed_turbine import Case, prepare
from headrace.assessment.operation.staging import is_staged, rated_means, staged
from headrace.assessment.supports.loads import anchor_load
from headrace.errors import HeadraceError, MissingInputError
from headrace.numeric import Floats, annual_kwh
from headrace.resource.dataset import Resource
from headrace.site.blocks.installation import Installation
from headrace.site.reading.document import key_text
from headrace.site.schema import Site
from headrace.turbines.performance import ModelError, checked_performance
from headrace.turbines.registry import failure_text
from headrace.turbines.sweep import Axis, Designs
from headrace.turbines.turbine import Turbine

RATING = "rated_power"
# The keys that neither a model nor the speed at its rotor depends on.
CORE_KEYS = (
    *("cut_in", "cut_out", "bearing_efficiency", "generator_efficiency"),
    *("drag_coefficient", "cost", "support"),
)
FIGURES = ("mean_power", "capacity_factor", "anchor_load", "lcoe", "fits_depth", "fits_width")

# The position along each of some axes, by key.
Choice: TypeAlias = Mapping[str, int]


@dataclass
class Failure:
    """How many `designs` could not be worked out, and the `reason` for the `first`."""

    first: Choice
    reason: str
    designs: int = 0


@dataclass
class Trials:
    """The figures of all designs, each a grid over the axes. A design that failed is NaN in all.

    `invalid` designs have keys that do not go together. For `broken` ones the model failed.
    """

    designs: Designs
    figures: dict[str, Floats] = field(init=False)
    invalid: Failure | None = None
    broken: Failure | None = None

    def __post_init__(self) -> None:
        shape = [len(axis.values) for axis in self.designs.axes]
        self.figures = {name: np.full(shape, np.nan) for name in FIGURES}

    def index(self, choice: Choice) -> tuple[int | slice, ...]:
        """Where in the grids the designs with this choice are."""
        return tuple(choice.get(axis.key, slice(None)) for axis in self.designs.axes)

    def fail(self, choice: Choice, error: BaseException) -> None:
        """Record that the designs with this choice cannot be worked out."""
        if isinstance(error, HeadraceError | ValidationError) and not isinstance(error, ModelError):
            failure = self.invalid = self.invalid or Failure(choice, error_text(error))
        else:
            failure = self.broken = self.broken or Failure(choice, error_text(error))
        failure.designs += self.figures["mean_power"][self.index(choice)].size


def error_text(error: BaseException) -> str:
    """Why a design failed, as part of a sentence."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{key_text(first['loc'])} {first['msg']}".strip()
    return failure_text(error)


def changes(designs: Designs, choice: Choice) -> dict[str, object]:
    """The chosen values, as a site file would write them."""
    return {axis.key: axis.written[choice[axis.key]] for axis in designs.axes if axis.key in choice}


def try_designs(site: Site, resource: Resource, designs: Designs) -> Trials:
    """The figures of every design. Raises MissingInputError if the site suits none of them."""
    trials = Trials(designs)
    others = [axis for axis in designs.axes if axis.key != RATING]
    core = [axis for axis in others if axis.key.partition(".")[0] in CORE_KEYS]
    lacks = None
    for outer in _choices([axis for axis in others if axis not in core]):
        entries = list(_valid_entries(trials, outer, core))
        if not entries:
            continue
        try:
            model = designs.model(changes(designs, outer))
            work = _worker(prepare(site, resource, Turbine(entries[0][1], model), []), designs)
        except (Exception, SystemExit) as error:
            lacks = error if isinstance(error, MissingInputError) else lacks
            for choice, _ in entries:
                trials.fail(choice, error)
            continue
        for choice, installation in entries:
            try:
                figures = work(installation)
            except (Exception, SystemExit) as error:  # with wakes, the model runs again
                trials.fail(choice, error)
                continue
            for name, values in zip(FIGURES, figures, strict=True):
                trials.figures[name][trials.index(choice)] = values
    if lacks and np.isnan(trials.figures["mean_power"]).all():
        raise lacks
    return trials


def _choices(axes: Sequence[Axis]) -> Iterator[Choice]:
    for positions in itertools.product(*(range(len(axis.values)) for axis in axes)):
        yield {axis.key: position for axis, position in zip(axes, positions, strict=True)}


def _valid_entries(
    trials: Trials, outer: Choice, core: Sequence[Axis]
) -> Iterator[tuple[Choice, Installation]]:
    for inner in _choices(core):
        choice = {**outer, **inner}
        try:
            yield choice, trials.designs.installation(changes(trials.designs, choice))
        except ValidationError as error:
            trials.fail(choice, error)


def _worker(first: Case, designs: Designs) -> Callable[[Installation], tuple[Floats | float, ...]]:
    """Runs the model once, and returns what gives the FIGURES for any values of the core's keys."""
    farm = Farm.of(first, [])
    answer = checked_performance(first.model, farm.flow)
    weight = farm.flow.weight * math.prod(kept_shares(first).values())
    swept = {axis.key.partition(".")[0] for axis in designs.axes} & set(CORE_KEYS)
    ratings = next((np.array(axis.values) for axis in designs.axes if axis.key == RATING), None)
    fits = float(first.fits), float(farm.fence is None or farm.fence.fits)

    def work(installation: Installation) -> tuple[Floats | float, ...]:
        update = {key: getattr(installation, key) for key in swept}
        update |= {} if ratings is None else {RATING: None}
        case = replace(first, installation=first.installation.model_copy(update=update))
        unit = staged(case, farm.flow) if is_staged(case) else limited(case, farm.flow, *answer)
        running = replace(farm, case=case).running(unit)
        if ratings is None:
            rating: Floats | float = case.rating or np.nan
            power: Floats | float = _mean(running.outputs(), weight)
        elif is_staged(case):
            rating, power = ratings, rated_means(case, weight, ratings)
        else:
            rating, power = ratings, _capped_means(running.outputs(), weight, ratings)
        count = case.installation.count
        load = anchor_load(case, running.unit.thrust) if case.rotor else np.nan
        energy = power * annual_kwh(1)
        cost = levelised_cost(case, rating, energy)
        return power, power / (rating * count), load, cost, *fits

    return work


def _mean(outputs: Iterable[Output], weight: Floats) -> float:
    return sum(item.share * float((item.power @ weight[item.samples]).sum()) for item in outputs)


def _capped_means(outputs: Iterable[Output], weight: Floats, ratings: Floats) -> Floats:
    """The mean power of all units for each of the rising `ratings`, from one pass over the samples.

    A sample gives its own power to every rating above that, and the rating to the others.
    """
    time, energy = np.zeros((2, len(ratings) + 1))
    for output in outputs:
        shares = np.tile(output.share * weight[output.samples], len(output.power))
        power = output.power.ravel()
        passed = np.searchsorted(ratings, power)
        time += np.bincount(passed, shares, len(time))
        energy += np.bincount(passed, shares * power, len(time))
    return np.asarray(np.cumsum(energy)[:-1] + ratings * np.cumsum(time[::-1])[-2::-1])
