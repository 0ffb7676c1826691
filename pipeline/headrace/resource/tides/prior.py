"""What is known of a tide before a record is seen: how its constituents hang together.

The sea answers neighbouring frequencies alike, so each astronomical constituent is its share of
the equilibrium tide times a response that is smooth in frequency, plus a part of its own. That is
the classical inference of P1 from K1 and K2 from S2, extended to every line and given an error.
Bed friction bends that rule in a known pattern, that of u|u|, whose strength the record shows.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from headrace.common.numeric import Flags, Floats, Indices
from headrace.common.unit_table import DAY
from headrace.resource.tides.harmonics import Currents, catalogue, frequencies, rows_of

MAIN = ("M2", "K1", "S2", "O1")
SEASONAL = ("SA", "SSA")
# The sets of astronomical constituents that numerical models are commonly driven by.
MODEL_SETS = ((*MAIN, "N2", "Q1", "K2", "P1"), (*MAIN, "N2", "Q1"))

# The response changes by about half between M2 and S2, or O1 and K1, 0.07 cycles a day apart.
_SMOOTH_OVER = 0.12 / DAY
# A line's own part: a share of its size, and a share of the largest line for friction and seasons.
_OWN_SHARE = 0.2
_FLOOR = 0.01
# Friction's part, from 0 where inertia holds the current back to 1 where friction alone does.
_FRICTION = 0.6
_LONG_PERIOD = 0.02
# The share of a steady current by which it may swing with the seasons.
SEASONAL_SWING = 0.3


@dataclass(frozen=True)
class ConstituentSet:
    """The constituents of a fit. `species` is their cycles a day, rounded.

    `equilibrium` is zero for those that the moon and sun do not drive directly. `parents` counts,
    for each compound constituent, how often each other one goes into it.
    """

    names: tuple[str, ...]
    frequency: Floats
    species: Indices
    equilibrium: Floats
    parents: Floats

    @classmethod
    def standard(cls, *, seasonal: bool) -> Self:
        """The constituents that UTide would choose for a long record."""
        table = catalogue()
        left_out = ("Z0", *(() if seasonal else SEASONAL))
        names = tuple(str(name) for name in table.name[table.df > 0] if name not in left_out)
        frequency = frequencies(names)
        species = np.round(frequency * DAY / 0.97).astype(np.intp)
        equilibrium = np.abs(np.nan_to_num(table.doodsonamp[rows_of(names)]))
        return cls(
            names, frequency, species, equilibrium * np.isin(species, (1, 2)), _parents(names)
        )

    def among(self, names: tuple[str, ...]) -> Flags:
        """Which of the lines have one of these names."""
        return np.isin(self.names, names)

    def shared(self, size: Floats) -> Floats:
        """The covariance that the smooth response gives, if the lines are about this size."""
        expected = np.zeros(len(size))
        for species in (1, 2):
            band = self.species == species
            main = band & self.among(MAIN)
            response = np.linalg.norm(size[main]) / np.linalg.norm(self.equilibrium[main])
            expected[band] = response * self.equilibrium[band]
        apart = np.subtract.outer(self.frequency, self.frequency) / _SMOOTH_OVER
        return np.asarray(np.outer(expected, expected) * np.exp(-(apart**2) / 2))

    def frictional(self, pattern: Currents) -> Currents:
        """The covariance of this pattern of amplitudes, at one unknown strength in each species."""
        same = np.equal.outer(self.species, self.species)
        return np.asarray(_FRICTION**2 * np.outer(pattern, pattern.conj()) * same)

    def own(self, size: Floats, mean: float) -> Floats:
        """The variance of each line's own part, if the lines are about this size."""
        main = np.flatnonzero(self.among(MAIN))
        largest = size[main].max()
        apart = np.abs(np.subtract.outer(self.frequency, self.frequency[main]))
        nearest = main[apart.argmin(axis=1)]
        inferred = self.equilibrium * size[nearest] / self.equilibrium[nearest]
        variance = (_OWN_SHARE * inferred) ** 2 + (_FLOOR * largest) ** 2
        variance[self.species == 0] = (_LONG_PERIOD * largest) ** 2
        variance[self.among(SEASONAL)] += (SEASONAL_SWING * mean) ** 2
        # A compound line grows with the product of its parents, on a scale that its species shares.
        product = np.prod((size / largest) ** self.parents, axis=1) * self.parents.any(axis=1)
        for species in np.unique(self.species[self.species > 2]):
            band = self.species == species
            scale = (size[band] ** 2).sum() / (product[band] ** 2).sum()
            variance[band] = scale * product[band] ** 2 + (_FLOOR * largest / 3) ** 2
        return np.asarray(variance)


def _parents(names: tuple[str, ...]) -> Floats:
    from utide import ut_constants

    table, shallow = ut_constants.const, ut_constants.shallow
    rows = rows_of(names)
    parents = np.zeros((len(rows), len(rows)))
    for line, row in enumerate(rows):
        if np.isfinite(table.ishallow[row]):
            first = int(table.ishallow[row]) - 1
            for entry in range(first, first + int(table.nshallow[row])):
                parents[line, rows.index(shallow.iname[entry] - 1)] = abs(shallow.coef[entry])
    return parents
