"""Jensen's wakes, with partial overlap, for each direction of the flow.

A wake starts as large as its rotor, with the deficit 1 - √(1 - Ct). Each side spreads by k for
every metre downstream, and the deficit falls as its area grows. A rotor feels each wake by the
share of its area that lies inside, and several as the root of the sum of their squares.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from headrace.assessment.energy import Output
from headrace.assessment.rotors.layout import ArrayLayout
from headrace.assessment.rotors.unit import Outline, RotorUnit
from headrace.common.numeric import Floats, Indices
from headrace.contracts.flow import VARIABLES, Flow

# Samples are worked in batches, so that no array has many more values than this.
_BATCH_VALUES = 1_000_000
_BATCH_SAMPLES = 16_384
# Units of one row are within this share of a diameter of each other along the flow, by rounding.
_ABREAST = 1e-6


def covered_share(rotor: Outline, spread: Floats, offset: Floats) -> Floats:
    """The share of a rotor in a wake that is `offset` m aside, and has `spread` m each way."""
    if rotor.form != "disc":
        return np.clip((rotor.width + spread - offset) / rotor.width, 0, 1)
    radius = rotor.width / 2
    share = (offset <= spread).astype(float)
    partly = (offset > spread) & (offset < rotor.width + spread)
    # The lens where two circles meet, in rotor radii.
    d, r = offset[partly] / radius, 1 + spread[partly] / radius
    at_rotor = np.arccos(np.clip((d**2 + 1 - r**2) / (2 * d), -1, 1))
    at_wake = np.arccos(np.clip((d**2 + r**2 - 1) / (2 * d * r), -1, 1))
    share[partly] = (at_rotor + r**2 * at_wake - d * np.sin(at_rotor)) / np.pi
    return share


def relative_deficit(outline: Outline, decay: float, behind: Floats, offset: Floats) -> Floats:
    """The fraction of a wake's initial deficit at `behind` m downstream and `offset` m aside.

    Each rotor of a unit sheds its own wake. The result is the mean over the waked unit's rotors.
    """
    if outline.rotors == 1:
        return _rotor_deficit(outline, decay, behind, offset)
    count, offsets = outline.rotors, _rotor_offsets(outline, offset)
    squares = [_rotor_deficit(outline, decay, behind, aside) ** 2 for aside in offsets]
    return np.asarray(sum(np.sqrt(sum(squares[at : at + count])) for at in range(count)) / count)


def _rotor_offsets(outline: Outline, offset: Floats) -> Iterator[Floats]:
    """Each lateral distance between a rotor of one unit and a rotor of another, in order."""
    for step in range(1 - outline.rotors, outline.rotors):
        yield np.abs(offset + step * outline.spacing)


def _rotor_deficit(rotor: Outline, decay: float, behind: Floats, offset: Floats) -> Floats:
    felt = np.zeros(behind.shape)
    inside = (behind > _ABREAST * rotor.diameter) & (offset < rotor.width + decay * behind)
    spread = decay * behind[inside]
    growth = (1 + 2 * spread / rotor.width) * (1 + 2 * spread / rotor.height)
    felt[inside] = covered_share(rotor, spread, offset[inside]) / growth
    return felt


def nearest_wake(outline: Outline, plan: ArrayLayout) -> float:
    """The least distance in m at which a rotor is well inside a wake, in the main direction."""
    along, across = plan.offsets()
    behind = np.abs(along)
    spread = plan.layout.wake_decay * behind
    offsets = _rotor_offsets(outline, across)
    covered = np.max([covered_share(outline, spread, aside) for aside in offsets], 0)
    is_behind = behind > _ABREAST * outline.diameter
    return float(behind[is_behind & (covered > 0.25)].min(initial=np.inf))


def waked_powers(unit: RotorUnit, plan: ArrayLayout, flow: Flow, speed: Floats) -> Iterator[Output]:
    """Run every unit in open water, in the wakes of those upstream, batch by batch.

    `flow` has the speed that drives a rotor, and `speed` is the water's, which differs under yaw.
    """
    courses = plan.current.courses
    for direction in courses:
        for samples, edges, bearings in _batches(direction, len(plan.places)):
            part = {name: flow[name][samples] for name in VARIABLES if flow.has(name)}
            order, felt = _exposure(unit.outline, plan, bearings)
            batch = Flow(density=flow.density, weight=None, **part)
            ranked, is_saturated = _downstream(unit, batch, speed[samples], edges, felt)
            power = np.empty_like(ranked)
            for units, (start, end) in zip(order, pairwise(edges), strict=True):
                power[units, start:end] = ranked[:, start:end]
            yield Output(samples, power, 1 / len(courses), is_saturated)


def _batches(direction: Floats, units: int) -> Iterator[tuple[Indices, list[int], Floats]]:
    """Samples in order of direction, the edges of their 1° sectors, and each sector's mean."""
    sector = (np.rint(direction) % 360).astype(np.int16)
    order = np.argsort(sector, kind="stable")
    most_samples = min(_BATCH_SAMPLES, _BATCH_VALUES // units)
    most_sectors = _BATCH_VALUES // units**2
    while len(order):
        own = sector[order[:most_samples]]
        edges = [0, *(np.flatnonzero(np.diff(own)) + 1).tolist(), len(own)][: most_sectors + 1]
        samples, order = order[: edges[-1]], order[edges[-1] :]
        within = direction[samples] - np.rint(direction[samples])
        yield samples, edges, own[edges[:-1]] + np.add.reduceat(within, edges[:-1]) / np.diff(edges)


def _exposure(outline: Outline, plan: ArrayLayout, bearings: Floats) -> tuple[Indices, Floats]:
    """For each bearing, the units in downstream order and their squared relative deficits."""
    along, across = plan.along_and_across(bearings)
    order = np.argsort(along, axis=1)
    along, across = (np.take_along_axis(item, order, axis=1) for item in (along, across))
    behind, offset = (item[:, :, None] - item[:, None, :] for item in (along, across))
    return order, relative_deficit(outline, plan.layout.wake_decay, behind, np.abs(offset)) ** 2


def _downstream(
    unit: RotorUnit, flow: Flow, speed: Floats, edges: list[int], felt: Floats
) -> tuple[Floats, bool]:
    """The power of each unit in downstream order, and whether any Ct exceeded 1."""
    shape = (felt.shape[1], len(flow))
    power, squares, is_saturated = np.empty(shape), np.empty(shape), False
    is_waked = np.asarray(felt.any(axis=2))
    for rank in range(len(power)):
        sectors = np.flatnonzero(is_waked[:, rank]).tolist()
        if rank and not sectors:
            power[rank], squares[rank] = power[0], squares[0]
            continue
        total = np.zeros(len(flow))
        for sector in sectors:
            span = slice(edges[sector], edges[sector + 1])
            total[span] = felt[sector, rank, :rank] @ squares[:rank, span]
        left = np.maximum(1 - np.sqrt(total), 0)
        run = unit.operate(flow.replace(speed=flow.speed * left))
        coefficient = unit.thrust_coefficient(run.thrust, speed * left)
        is_saturated |= bool(coefficient.max() > 1 + 1e-9)
        power[rank], squares[rank] = run.power, (1 - np.sqrt(np.maximum(1 - coefficient, 0))) ** 2
    return power, is_saturated
