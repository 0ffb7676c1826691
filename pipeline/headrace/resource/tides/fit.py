"""Harmonic analysis by weighted least squares, with a prior and no trend.

Each astronomical constituent ("line") is its equilibrium amplitude times an admittance that is
smooth in frequency, plus an independent part. This extends the classical inference of P1 from K1
and K2 from S2 to every line, with an error. Bed friction distorts the admittance in the pattern of
u|u|, with a strength that is estimated from the record. A line that the record resolves takes its
value from it. Any other is inferred from its neighbours, and its remaining uncertainty is kept as a
covariance.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from headrace.common.numeric import Flags, Floats, Indices
from headrace.common.unit_table import DAY
from headrace.resource.tides import harmonics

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

_ROUNDS = 8
# Degrees of freedom of the Student prior on a line's own part: a clear record can overrule it.
_TAILS = 3.0
# The evidence, as a natural logarithm, on which the minor lines are taken to be absent.
_DECISIVE = 15.0
_ABSENT = 0.001
# Times over a nodal cycle, in step with no constituent.
_CYCLE = harmonics.START + np.arange(6000) * (harmonics.NODAL_CYCLE / 6000 + 1234)
# A line is separated if this share of it is unlike all the larger lines together.
_DISTINCT = 0.25
# The noise is read at these distances, in cycles a day, from the centre of each species.
_PROBES = np.linspace(-0.2, 0.2, 16)
_HIGHEST_PROBED = 4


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
        table = harmonics.catalogue()
        left_out = ("Z0", *(() if seasonal else SEASONAL))
        names = tuple(str(name) for name in table.name[table.df > 0] if name not in left_out)
        frequency = harmonics.frequencies(names)
        species = np.round(frequency * DAY / 0.97).astype(np.intp)
        equilibrium = np.abs(np.nan_to_num(table.doodsonamp[harmonics.rows_of(names)]))
        equilibrium *= np.isin(species, (1, 2))
        return cls(names, frequency, species, equilibrium, _parents(names))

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

    def frictional(self, pattern: harmonics.Currents) -> harmonics.Currents:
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
    rows = harmonics.rows_of(names)
    parents = np.zeros((len(rows), len(rows)))
    for line, row in enumerate(rows):
        if np.isfinite(table.ishallow[row]):
            first = int(table.ishallow[row]) - 1
            for entry in range(first, first + int(table.nshallow[row])):
                parents[line, rows.index(shallow.iname[entry] - 1)] = abs(shallow.coef[entry])
    return parents


@dataclass(frozen=True)
class HarmonicFit:
    """`covariances` are of the terms of `design`, for the along and the across component."""

    tide: harmonics.Tide
    separated: Flags
    covariances: tuple[Floats, Floats]

    @property
    def is_conditioned(self) -> bool:
        """Whether the record tells the four main constituents and the mean apart."""
        return bool(self.separated[np.isin(self.tide.names, MAIN)].all())

    def speed_error(self, at: Floats, current: harmonics.Currents) -> float:
        """The standard error of the cube-mean of `current`, as a share of it."""
        terms = design(self.tide.names, self.tide.latitude, at)
        speed = np.abs(current)
        variance = 0.0
        for part, covariance in zip((current.real, current.imag), self.covariances, strict=True):
            gradient = (speed * part) @ terms / (speed**3).sum()
            variance += float(gradient @ covariance @ gradient)
        return float(np.sqrt(variance))


def design(names: tuple[str, ...], latitude: float, at: Floats) -> Floats:
    """The terms at each time: the real parts of the amplitudes, their imaginary parts, the mean."""
    turning = harmonics.waves(names, latitude, at)
    return np.hstack([turning.real, -turning.imag, np.ones((len(at), 1))])


def fit_tide(
    at: Floats, current: harmonics.Currents, weight: Floats, latitude: float, lines: ConstituentSet
) -> HarmonicFit:
    """The most probable tide. `weight` is each sample's share of the record's time."""
    terms = design(lines.names, latitude, at)
    weighted = terms.T * weight
    gram = weighted @ terms
    probes = _Probes.of(at, weight, terms)
    cycle, every = design(lines.names, latitude, _CYCLE), np.ones(len(lines.names), bool)
    parts = []
    for values in (current.real, current.imag):
        spread = float(np.sqrt(np.dot(weight, (values - np.dot(weight, values)) ** 2)))
        if spread > 1e-6:
            moments, seen = weighted @ values, probes.sums @ values
            found = _Component(lines, gram, moments, probes, seen, cycle, every).solve(spread)
            parts.append((found.terms, found.covariance))
        else:
            parts.append((np.eye(len(gram))[-1] * np.dot(weight, values), np.zeros_like(gram)))
    (along, along_covariance), (across, across_covariance) = parts
    mean = complex(along[-1], across[-1])
    tide = harmonics.Tide(lines.names, _amplitudes(along), _amplitudes(across), mean, latitude)
    return HarmonicFit(tide, _separated(lines, gram), (along_covariance, across_covariance))


def _amplitudes(terms: Floats) -> harmonics.Currents:
    real, imaginary = terms[:-1].reshape(2, -1)
    return np.asarray(real + 1j * imaginary)


@dataclass(frozen=True)
class _Probes:
    """Fourier sums beside each species, which measure the noise there also across gaps."""

    sums: harmonics.Currents
    of_terms: harmonics.Currents

    @classmethod
    def of(cls, at: Floats, weight: Floats, terms: Floats) -> "_Probes":
        days = (at - at[0]) / DAY
        beside = np.exp(2j * np.pi * np.outer(_PROBES, days)) * weight
        # Weather is strongest at the longest periods, so the lowest band is a narrow one.
        lowest = np.exp(2j * np.pi * np.outer((_PROBES + 0.25) / 4, days)) * weight
        centre = np.exp(2j * np.pi * 0.97 * days)
        sums = np.vstack([lowest, *(beside * centre**n for n in range(1, _HIGHEST_PROBED + 1))])
        return cls(sums, sums.real @ terms + 1j * (sums.imag @ terms))

    def noise(self, seen: harmonics.Currents, solution: Floats, inverse: Floats) -> Floats:
        """The residual's power by species, allowing for the share that the fit has taken up."""
        power = np.abs(seen - self.of_terms @ solution) ** 2
        taken = ((self.of_terms @ inverse) * self.of_terms.conj()).real.sum(axis=1)
        free = np.clip(1 - taken, 0.01, 1).reshape(-1, len(_PROBES)).sum(axis=1)
        return np.asarray(power.reshape(-1, len(_PROBES)).sum(axis=1) / free)


@dataclass(frozen=True)
class _Estimate:
    """One component's `terms` and their `covariance`.

    `size` is each line's amplitude with its error, `own` the prior variance of its own part, and
    `noise` the residual's power beside each term.
    """

    terms: Floats
    covariance: Floats
    size: Floats
    own: Floats
    noise: Floats


@dataclass(frozen=True)
class _Component:
    """The normal equations of one component. `cycle` is the design over a nodal cycle.

    `kept` is False for the lines that are taken to be absent.
    """

    lines: ConstituentSet
    gram: Floats
    moments: Floats
    probes: _Probes
    seen: harmonics.Currents
    cycle: Floats
    kept: Flags

    def solve(self, spread: float) -> _Estimate:
        """The fit with all lines, unless the record is clearly one of a model's few."""
        size = spread * np.maximum(self.lines.equilibrium, 0.05)
        terms, noise = np.zeros(len(self.gram)), np.full(len(self.gram), (0.01 * spread) ** 2)
        first = _Estimate(terms, np.zeros_like(self.gram), size, self._own(size, 0.0), noise)
        whole = self._refined(first)
        other = ~np.isin(self.lines.species, (1, 2))
        sparse = [replace(self, kept=other | self.lines.among(names)) for names in MODEL_SETS]
        best = max(sparse, key=lambda item: item._evidence(whole))
        if best._evidence(whole) < self._evidence(whole) + _DECISIVE:
            return whole
        return best._refined(replace(whole, own=best._own(whole.size, whole.terms[-1])))

    def _own(self, size: Floats, mean: float) -> Floats:
        return np.where(self.kept, self.lines.own(size, mean), (_ABSENT * size.max()) ** 2)

    def _precision(self, estimate: _Estimate) -> harmonics.Currents:
        """The inverse of the prior's covariance."""
        shared = self.lines.shared(estimate.size) * np.outer(self.kept, self.kept)
        covariance = shared + np.diag(estimate.own + 0j)
        if self.kept.all() and estimate.terms.any():
            current = self.cycle @ estimate.terms
            drag = current * np.abs(current)
            beyond_linear = drag * (current @ current) / (drag @ current) - current
            # Over a nodal cycle the terms are orthogonal, each with a mean square of a half.
            pattern = _amplitudes(2 * beyond_linear @ self.cycle / len(current))
            covariance += self.lines.frictional(pattern)
        return np.asarray(np.linalg.inv(covariance), complex)

    def _refined(self, estimate: _Estimate) -> _Estimate:
        """Estimate the terms, the prior's scales and the noise in turn."""
        count = len(self.kept)
        band = np.minimum(np.append(np.tile(self.lines.species, 2), 0), _HIGHEST_PROBED)
        for _ in range(_ROUNDS):
            precision = self._precision(estimate)
            scale = np.sqrt(np.outer(estimate.noise, estimate.noise))
            inverse = np.asarray(np.linalg.inv(self.gram + scale * _penalty(precision)), float)
            terms, covariance = inverse @ self.moments, scale * inverse
            blocks = covariance[:-1, :-1].reshape(2, count, 2, count).swapaxes(1, 2)
            unknown = blocks[0, 0] + blocks[1, 1] + 1j * (blocks[1, 0] - blocks[0, 1])
            square = np.outer(_amplitudes(terms), _amplitudes(terms).conj()) + unknown

            size, to_own = np.sqrt(square.diagonal().real), estimate.own[:, None] * precision
            found = (to_own @ square * to_own.conj()).sum(axis=1).real
            found += estimate.own * (1 - to_own.diagonal().real)
            own = (_TAILS * self._own(size, terms[-1]) + 2 * found) / (_TAILS + 2)
            noise = np.maximum(self.probes.noise(self.seen, terms, inverse), 1e-8 * size @ size)
            estimate = _Estimate(terms, covariance, size, own, noise[band])
        return estimate

    def _evidence(self, estimate: _Estimate) -> float:
        """The logarithm of the record's probability under this prior, but for a constant."""
        own = self._own(estimate.size, estimate.terms[-1])
        precision = self._precision(replace(estimate, own=own))
        noise = estimate.noise[: len(self.kept)][np.isin(self.lines.species, (1, 2))].max()
        normal = self.gram + noise * _penalty(precision)
        explained = self.moments @ np.linalg.solve(normal, self.moments) / noise
        volume = np.linalg.slogdet(normal)[1] - 2 * np.linalg.slogdet(precision)[1]
        return float(explained - volume) / 2


def _penalty(precision: harmonics.Currents) -> Floats:
    """The precision of complex amplitudes as that of the real terms. The mean is free."""
    real, imaginary = 2 * precision.real, 2 * precision.imag
    return np.pad(np.block([[real, -imaginary], [imaginary, real]]), (0, 1))


def _separated(lines: ConstituentSet, gram: Floats) -> Flags:
    """Rayleigh's criterion on the times that were really sampled, so gaps and aliases count."""
    count = len(lines.names)
    chosen, separated = [2 * count], np.zeros(count, bool)
    for line in np.argsort(-lines.equilibrium, kind="stable"):
        pair = [int(line), int(line) + count]
        whole, shared = gram[np.ix_(pair, pair)], gram[np.ix_(chosen, pair)]
        left = whole - shared.T @ np.linalg.solve(gram[np.ix_(chosen, chosen)], shared)
        if np.linalg.eigvalsh(left)[0] > _DISTINCT * whole.trace() / 2:
            separated[line] = True
            chosen += pair
    return separated
