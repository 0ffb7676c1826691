"""Fits a tide to a record by weighted least squares under the prior of `prior.py`, with no trend.

A line that the record and its gaps can separate takes its value from the record. One that they
cannot follows its neighbours, and what stays unknown about it is kept as a covariance.
"""

from dataclasses import dataclass

import numpy as np

from headrace.numeric import DAY, Flags, Floats
from headrace.resource.tides.harmonics import Currents, Tide, waves
from headrace.resource.tides.prior import MAIN, Lines

_ROUNDS = 8
# Degrees of freedom of the Student prior on a line's own part: a clear record can overrule it.
_TAILS = 3.0
# A line is separated if this share of it is unlike all the larger lines together.
_DISTINCT = 0.25
# The noise is read at these distances, in cycles a day, from the centre of each species.
_PROBES = np.linspace(-0.2, 0.2, 16)
_HIGHEST_PROBED = 4


@dataclass(frozen=True)
class Fit:
    """`covariances` are of the terms of `design`, for the along and the across component."""

    tide: Tide
    separated: Flags
    covariances: tuple[Floats, Floats]

    @property
    def is_conditioned(self) -> bool:
        """Whether the record tells the four main constituents and the mean apart."""
        return bool(self.separated[np.isin(self.tide.names, MAIN)].all())

    def speed_error(self, at: Floats, current: Currents) -> float:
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
    turning = waves(names, latitude, at)
    return np.hstack([turning.real, -turning.imag, np.ones((len(at), 1))])


def fit_tide(at: Floats, current: Currents, weight: Floats, latitude: float, lines: Lines) -> Fit:
    """The most probable tide. `weight` is each sample's share of the record's time."""
    terms = design(lines.names, latitude, at)
    weighted = terms.T * weight
    gram = weighted @ terms
    probes = _Probes.of(at, weight, terms)
    parts = []
    for values in (current.real, current.imag):
        spread = float(np.sqrt(np.dot(weight, (values - np.dot(weight, values)) ** 2)))
        if spread > 1e-6:
            parts.append(_solve(lines, gram, weighted @ values, probes, values, spread))
        else:
            parts.append((np.eye(len(gram))[-1] * np.dot(weight, values), np.zeros_like(gram)))
    (along, along_covariance), (across, across_covariance) = parts
    mean = complex(along[-1], across[-1])
    tide = Tide(lines.names, _amplitudes(along), _amplitudes(across), mean, latitude)
    return Fit(tide, _separated(lines, gram), (along_covariance, across_covariance))


def _amplitudes(terms: Floats) -> Currents:
    real, imaginary = terms[:-1].reshape(2, -1)
    return np.asarray(real + 1j * imaginary)


@dataclass(frozen=True)
class _Probes:
    """Fourier sums beside each species, which measure the noise there also across gaps."""

    sums: Currents
    of_terms: Currents

    @classmethod
    def of(cls, at: Floats, weight: Floats, terms: Floats) -> "_Probes":
        days = (at - at[0]) / DAY
        beside = np.exp(2j * np.pi * np.outer(_PROBES, days)) * weight
        # Weather is strongest at the longest periods, so the lowest band is a narrow one.
        lowest = np.exp(2j * np.pi * np.outer((_PROBES + 0.25) / 4, days)) * weight
        centre = np.exp(2j * np.pi * 0.97 * days)
        sums = np.vstack([lowest, *(beside * centre**n for n in range(1, _HIGHEST_PROBED + 1))])
        return cls(sums, sums.real @ terms + 1j * (sums.imag @ terms))

    def noise(self, seen: Currents, solution: Floats, inverse: Floats) -> Floats:
        """The residual's power by species, allowing for the share that the fit has taken up."""
        power = np.abs(seen - self.of_terms @ solution) ** 2
        taken = ((self.of_terms @ inverse) * self.of_terms.conj()).real.sum(axis=1)
        free = np.clip(1 - taken, 0.01, 1).reshape(-1, len(_PROBES)).sum(axis=1)
        return np.asarray(power.reshape(-1, len(_PROBES)).sum(axis=1) / free)


def _solve(
    lines: Lines, gram: Floats, moments: Floats, probes: _Probes, values: Floats, spread: float
) -> tuple[Floats, Floats]:
    """One component's terms and their covariance. The prior's scale and the noise are refined."""
    count = len(lines.names)
    band = np.minimum(np.concatenate([lines.species, lines.species, [0]]), _HIGHEST_PROBED)
    seen = probes.sums @ values
    size = spread * np.maximum(lines.equilibrium, 0.05)
    noise = np.full(len(gram), (0.01 * spread) ** 2)
    own = lines.own(size, 0.0)
    for _ in range(_ROUNDS):
        precision = np.linalg.inv(lines.shared(size) + np.diag(own))
        penalty = np.pad(np.kron(np.eye(2), 2 * precision), (0, 1))
        scale = np.sqrt(np.outer(noise, noise))
        inverse = np.linalg.inv(gram + scale * penalty)
        solution, covariance = inverse @ moments, scale * inverse
        amplitudes = _amplitudes(solution)
        unknown = covariance[:count, :count] + covariance[count:-1, count:-1]

        size = np.sqrt(np.abs(amplitudes) ** 2 + unknown.diagonal())
        to_own = own[:, None] * precision
        found = np.abs(to_own @ amplitudes) ** 2 + (to_own @ unknown * to_own).sum(axis=1)
        found += own * (1 - to_own.diagonal())
        own = (_TAILS * lines.own(size, solution[-1]) + 2 * found) / (_TAILS + 2)
        noise = np.maximum(probes.noise(seen, solution, inverse), (1e-4 * spread) ** 2)[band]
    return solution, covariance


def _separated(lines: Lines, gram: Floats) -> Flags:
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
