"""Evaluates every design of a sweep, and holds the scores as grids over its axes."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from pydantic import ValidationError

from headrace.assessment.evaluation.stages import Evaluation, first_tier
from headrace.assessment.ranking import Ranking, Scores
from headrace.assessment.supply.figures import SupplyScores
from headrace.assessment.supply.simulation import Offer
from headrace.common.errors import HeadraceError, MissingInputError
from headrace.common.numeric import Flags
from headrace.contracts.model import ModelError
from headrace.contracts.registry import failure_text
from headrace.contracts.sweep import SITE_KEYS, Designs
from headrace.contracts.turbine import Turbine
from headrace.site.reading.document import key_text

RATING = "rated_power"
# Runs × samples × units in a layout. One core does this in some minutes.
MAX_WORK = 10**10
# A blockage correction takes as long as this many units.
_CORRECTION_WORK = 20

# The position along each of some axes, by key.
Choice: TypeAlias = Mapping[str, int]

_Block = TypeVar("_Block", Scores, SupplyScores)
_Index: TypeAlias = tuple[int | slice, ...]


@dataclass
class Failure:
    """The number of `designs` that failed, and the `reason` for the `first`."""

    first: Choice
    reason: str
    designs: int = 0


class DesignGrid:
    """The scores of every design in `base`'s sweep, NaN for a design that failed.

    `invalid` designs have incompatible keys, and for `broken` ones the model raised. `ruled_out`
    has the infeasible designs by finding code. `unsound` ones have implausible figures.
    """

    def __init__(self, base: Evaluation, designs: Designs) -> None:
        """Raises MissingInputError if the site suits no design, and HeadraceError if too many."""
        self.base, self.designs = base, designs
        self.shape = tuple(len(axis.values) for axis in designs.axes)
        self.scores = Scores(*np.full((7, *self.shape), np.nan))
        self.unsound = np.zeros(self.shape, bool)
        self.ruled_out: dict[str, Flags] = {}
        self.invalid: Failure | None = None
        self.broken: Failure | None = None
        self._waiting: list[tuple[_Index, Offer]] = []
        self._check_work()
        self._evaluate_all()

    @property
    def valid(self) -> Flags:
        """The designs that could be evaluated."""
        return np.asarray(np.isfinite(self.scores.mean_power))

    def index(self, choice: Choice) -> _Index:
        """The index of this choice in the grids."""
        return tuple(choice.get(axis.key, slice(None)) for axis in self.designs.axes)

    def evaluation(self, choice: Choice, like: Evaluation | None = None) -> Evaluation:
        """Evaluate this choice, sharing stages with `like`. Raises ValidationError."""
        installation, model, site = self.designs.design(choice, self.base.site)
        return (like or self.base).varied(Turbine(installation, model, self.designs), site)

    def ranking(self, among: Flags) -> tuple[Ranking, Choice | None]:
        """The ranking of some designs, and the best of them."""
        ranking = Ranking.of(lambda objective: objective.value(self.scores), among, self.unsound)
        if not len(order := ranking.order()):
            return ranking, None
        places = zip(self.designs.axes, np.unravel_index(order[0], self.shape), strict=True)
        return ranking, {axis.key: int(at) for axis, at in places}

    def _evaluate_all(self) -> None:
        designs, last, lacks = self.designs, self.base, None
        rated = next((np.array(axis.values) for axis in designs.axes if axis.key == RATING), None)
        axes = [axis for axis in designs.axes if axis.key != RATING and axis.key not in SITE_KEYS]
        # The keys that reach fewest stages vary fastest, so that neighbours share the most.
        axes.sort(key=lambda axis: first_tier(axis.key))
        for places in itertools.product(*(range(len(axis.values)) for axis in axes)):
            choice = {axis.key: at for axis, at in zip(axes, places, strict=True)}
            try:
                last = self.evaluation(choice, last)
                found = [last] if rated is None else last.at_ratings(rated)
                for at in range(len(found)):
                    # Taking each from the list frees its arrays once it is recorded.
                    one = found.pop(0)
                    is_single = rated is not None and one.ratings is None
                    self._record({**choice, RATING: at} if is_single else choice, one)
            except (Exception, SystemExit) as error:
                lacks = error if isinstance(error, MissingInputError) else lacks
                self._fail(choice, error)
        self._score_offtake()
        if lacks and not self.valid.any():
            raise lacks

    def _record(self, choice: Choice, evaluation: Evaluation) -> None:
        index, site_axis = self.index(choice), self.designs.site_axis
        for name, values in vars(evaluation.scores).items():
            if values is not None:
                column = np.expand_dims(values, -1) if site_axis else values
                getattr(self.scores, name)[index] = column
        decisive = (check for check in evaluation.checks() if check.decisive)
        for finding in [item for check in decisive for item in check.findings()]:
            if finding.effect == "unsound":
                self.unsound[index] = True
            elif finding.effect == "rules_out":
                self.ruled_out.setdefault(finding.code, np.zeros_like(self.unsound))[index] = True
        sizes = len(site_axis.values) if site_axis else 1
        batch = self.base.offtake.batch_size(evaluation.unit, sizes)
        for at, offer in enumerate(evaluation.offers() if batch else ()):
            self._waiting.append((self.index({RATING: at, **choice}), offer))
            if len(self._waiting) >= batch:
                self._score_offtake()

    def _score_offtake(self) -> None:
        """Score the designs that are waiting. They are dispatched side by side, for speed."""
        if not self._waiting:
            return
        (places, offers), axis = zip(*self._waiting, strict=True), self.designs.site_axis
        self._waiting.clear()
        sizes = np.array(axis.values) if axis else None
        found = self.base.offtake.score(self.base.site, offers, sizes)
        if self.scores.supply is None:
            blank = each_score(found, lambda _: np.full(self.shape, np.nan))
            self.scores = replace(self.scores, supply=blank)
        for name, rows in vars(found).items():
            for index, row in zip(places, rows, strict=True):
                getattr(self.scores.supply, name)[index] = row if axis else row[0]

    def _fail(self, choice: Choice, error: BaseException) -> None:
        first = {key: choice[key] for axis in self.designs.axes if (key := axis.key) in choice}
        if isinstance(error, HeadraceError | ValidationError) and not isinstance(error, ModelError):
            failure = self.invalid = self.invalid or Failure(first, error_text(error))
        else:
            failure = self.broken = self.broken or Failure(first, error_text(error))
        index = self.index(choice)
        # It may have failed part-way through its ratings.
        self._waiting = [item for item in self._waiting if not _is_within(item[0], index)]
        each_score(self.scores, lambda grid: grid.__setitem__(index, np.nan))
        failure.designs += self.unsound[index].size

    def _check_work(self) -> None:
        entry, site_axis = self.base.turbine.installation, self.designs.site_axis
        sizes = {axis.key: axis.values for axis in self.designs.axes if axis is not site_axis}
        free = RATING if entry.control == "none" else None
        runs = math.prod(len(values) for key, values in sizes.items() if key != free)
        units, samples = 1.0, self.base.resource.flow.sizes["sample"]
        if layout := entry.layout:
            rows = np.mean(sizes.get("layout.rows", layout.rows or 1))
            columns = np.mean(sizes.get("layout.columns", layout.columns or 1))
            units = float(max(rows * columns, np.mean(sizes.get("count", entry.count))))
        each = samples * (units + _CORRECTION_WORK * entry.blockage_correction)
        if runs * each > MAX_WORK:
            raise HeadraceError(
                f"its sweep needs {runs:,} runs over {samples:,} samples, which is over the limit "
                f"on work; take at most {int(MAX_WORK / each):,} combinations of the keys"
                + (f' other than "{free}"' if free else "")
            )
        self.base.offtake.check_work(math.prod(self.shape))


def _is_within(place: _Index, index: _Index) -> bool:
    return all(part in (at, slice(None)) for at, part in zip(place, index, strict=True))


def each_score(scores: _Block, change: Callable[[Any], Any]) -> _Block:
    """The scores with `change` applied to each, those of the supply included."""
    changed = {
        name: each_score(value, change) if isinstance(value, SupplyScores) else change(value)
        for name, value in vars(scores).items()
        if value is not None
    }
    return replace(scores, **changed)


def error_text(error: BaseException) -> str:
    """Why a design failed, as part of a sentence."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{key_text(first['loc'])} {first['msg']}".strip()
    return failure_text(error)
