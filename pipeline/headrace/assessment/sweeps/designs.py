"""Takes every design of a sweep through its trial, and holds the figures as grids."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from pydantic import ValidationError

from headrace.assessment.operation.placed_turbine import prepare
from headrace.assessment.sweeps.trial import FIGURES, RATING, Family, Trial
from headrace.common.errors import HeadraceError, MissingInputError
from headrace.common.numeric import Flags, Floats
from headrace.contracts.performance import ModelError
from headrace.contracts.registry import failure_text
from headrace.contracts.sweep import Designs, SweepAxis
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.site.blocks.installation import Installation
from headrace.site.reading.document import key_text
from headrace.site.schema import Site

# The keys that neither a model nor the speed at its rotor depends on.
CORE_KEYS = (
    *("cut_in", "cut_out", "bearing_efficiency", "generator_efficiency"),
    *("drag_coefficient", "cost", "support"),
)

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
    `ruled_out` has the designs that a finding rules out, by its code, and `unsound` those that
    lose to any sound one.
    """

    designs: Designs
    figures: dict[str, Floats] = field(init=False)
    unsound: Flags = field(init=False)
    ruled_out: dict[str, Flags] = field(default_factory=dict)
    invalid: Failure | None = None
    broken: Failure | None = None

    def __post_init__(self) -> None:
        shape = [len(axis.values) for axis in self.designs.axes]
        self.figures = {name: np.full(shape, np.nan) for name in FIGURES}
        self.unsound = np.zeros(shape, bool)

    def index(self, choice: Choice) -> tuple[int | slice, ...]:
        """Where in the grids the designs with this choice are."""
        return tuple(choice.get(axis.key, slice(None)) for axis in self.designs.axes)

    def record(self, choice: Choice, trial: Trial) -> None:
        """Take in the figures and the findings of the designs with this choice."""
        index = self.index(choice)
        for name, values in trial.figures.items():
            self.figures[name][index] = values
        for finding in trial.findings:
            if finding.effect == "unsound":
                self.unsound[index] = True
                continue
            if finding.code not in self.ruled_out:
                self.ruled_out[finding.code] = np.zeros_like(self.unsound)
            self.ruled_out[finding.code][index] = True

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
    swept = {axis.key.partition(".")[0] for axis in core}
    ratings = next((np.array(axis.values) for axis in designs.axes if axis.key == RATING), None)
    lacks = None
    for outer in _choices([axis for axis in others if axis not in core]):
        entries = list(_valid_entries(trials, outer, core))
        if not entries:
            continue
        try:
            model = designs.model(changes(designs, outer))
            family = Family(prepare(site, resource, Turbine(entries[0][1], model), []), swept)
        except (Exception, SystemExit) as error:
            lacks = error if isinstance(error, MissingInputError) else lacks
            for choice, _ in entries:
                trials.fail(choice, error)
            continue
        for choice, installation in entries:
            try:
                found = list(family.trials(installation, ratings))
            except (Exception, SystemExit) as error:  # with wakes, the model runs again
                trials.fail(choice, error)
                continue
            for position, trial in found:
                trials.record(choice if position is None else {**choice, RATING: position}, trial)
    if lacks and np.isnan(trials.figures["mean_power"]).all():
        raise lacks
    return trials


def _choices(axes: Sequence[SweepAxis]) -> Iterator[Choice]:
    for positions in itertools.product(*(range(len(axis.values)) for axis in axes)):
        yield {axis.key: position for axis, position in zip(axes, positions, strict=True)}


def _valid_entries(
    trials: Trials, outer: Choice, core: Sequence[SweepAxis]
) -> Iterator[tuple[Choice, Installation]]:
    for inner in _choices(core):
        choice = {**outer, **inner}
        try:
            yield choice, trials.designs.installation(changes(trials.designs, choice))
        except ValidationError as error:
            trials.fail(choice, error)
