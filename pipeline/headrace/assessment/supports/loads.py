"""The load on one unit by load case and part, with no safety factor. Wave theory is linear."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import xarray as xr

from headrace.assessment.rotors.farm import FarmGeneration
from headrace.assessment.rotors.unit import RotorUnit
from headrace.common.numeric import GRAVITY, Floats
from headrace.results.dataset import labelled
from headrace.results.declaration import TEXT, Result, figure, part

# The largest of a thousand waves over the significant height, by Rayleigh's distribution.
LARGEST_WAVE = 1.86
# Miche's limit on height over length, in deep water.
_STEEPEST = 0.142

LOAD_CASES = ("running", "parked")
PARTS = ("rotor", "nacelle", "support")
DEFAULT_TURBULENCE = 0.1
# The peak of a gust of about ten seconds in ten minutes, in standard deviations.
GUST_PEAK = 3
# Drag over ½ρAV² on the swept area. NREL's table for the RM1 gives 0.074 with its two blades almost
# stopped and not pitched, which errs high for feathered ones. The others are judgements.
_FEATHERED, _STOPPED, _STOPPED_CROSS_FLOW, _NACELLE = 0.075, 0.15, 0.3, 0.03
# The thickness of a column or a beam, as a share of the rotor's diameter.
_MEMBER = 0.1
# A curve that gives a force in nearly still water has a Ct there that no gust would meet.
_HIGHEST_COEFFICIENT = 3.0
_CURRENT_STEP = 0.25
_PIECE = 100_000

# A raft's drag coefficient is from FHWA HEC-9. The log's mass in kg, and the stiffness in N/m of
# its contact, are from the US Army Corps of Engineers.
_RAFT_COEFFICIENT, _LOG_MASS, _LOG_STIFFNESS = 1.8, 450.0, 2.4e6


@lru_cache(maxsize=4096)
def wave_number(period: float, depth: float, current: float = 0.0) -> float | None:
    """The k of (ω - kU)² = gk tanh(kh), for a period as it is seen from the bed.

    The current is positive with the waves. It is None where an opposing one stops them.
    """
    frequency = 2 * math.pi / period
    still = max(frequency**2 / GRAVITY, frequency / math.sqrt(GRAVITY * depth))
    numbers = still * np.geomspace(0.01, 20, 200)
    # Against a current there are two roots. The first is the wave that came from still water.
    for _ in range(4):
        reached = np.sqrt(GRAVITY * numbers * np.tanh(numbers * depth)) + numbers * current
        first = int(np.argmax(reached >= frequency))
        if reached[first] < frequency:
            return None
        numbers = np.linspace(numbers[max(first - 1, 0)], numbers[first], 200)
    return float(numbers[-1])


def breaking_height(number: float, depth: float) -> float:
    """The highest wave of this wave number that the depth carries."""
    return _STEEPEST * 2 * math.pi / number * math.tanh(number * depth)


def orbital_speed(
    height: float, period: float, depth: float, above_bed: float, current: float = 0.0
) -> float:
    """The amplitude of a wave's horizontal orbital velocity, limited by breaking."""
    number = wave_number(period, depth, current)
    if number is None:
        return 0.0
    amplitude = min(height, breaking_height(number, depth)) / 2
    # cosh(kz)/sinh(kh), in a form that does not overflow in deep water.
    decay = math.exp(number * (above_bed - depth)) + math.exp(-number * (above_bed + depth))
    decay /= -math.expm1(-2 * number * depth)
    return amplitude * (2 * math.pi / period - number * current) * decay


class LoadCases(Result, stored_as="case_{field}", dims="load_case"):
    """The water's speed in each load case, and the `forces` in N by load case and part."""

    current: tuple[float, float] = figure("m/s", "Current over the rotor")
    gust: tuple[float, float] = figure("m/s", "Speed that a gust adds")
    wave: tuple[float, float] = figure("m/s", "Speed that a wave adds")
    forces: Floats

    @property
    def design_load(self) -> float:
        return float(self.forces.sum(axis=1).max())


class Loads(Result):
    """The loads on one unit. Those of the design are reductions of the array `part_load`."""

    max_rotor_speed: float = figure("m/s", "Highest speed over the rotor")
    design_rotor_speed: float = figure("m/s", "Design speed over the rotor")
    max_thrust: float = figure("N", "Highest thrust of a running unit", "max_thrust_kn")
    disc_drag: float = figure("N", "Solid-disc drag at the highest speed")
    anchor_load: float = figure("N", "Anchor load: the larger of thrust and drag", "anchor_load_kn")
    control: str = figure(TEXT, "Power control: none, pitch or stall")
    load_case: Sequence[str] = figure(TEXT, "Load case", dims="load_case")
    load_part: Sequence[str] = figure(TEXT, "Part of a unit", dims="load_part")
    part_load: xr.DataArray = figure("N", "Load on each part", dims="load_case load_part")
    case_load: Floats = figure("N", "Load on one unit", dims="load_case")
    cases: LoadCases = part()
    design_load: float = figure("N", "Design load of the support", "support.design_load_kn")
    running_load: float = figure("N", "Highest running load", "support.running_load_kn")
    parked_load: float = figure("N", "Parked load", "support.parked_load_kn")
    governing_load_case: str = figure(TEXT, "Load case that gives the design load")
    rated_speed: float | None = figure("m/s", "Rated speed of a controlled rotor", default=None)
    debris_load: float | None = figure("N", "Debris drag", "support.debris_load_kn", default=None)
    log_impact: float | None = figure("N", "Log impact", "support.log_impact_kn", default=None)


def loads_of(generation: FarmGeneration, cases: LoadCases, anchor: float) -> Loads:
    """The loads at the highest speed and at the design speed, given the `anchor` load."""
    unit, top = generation.unit, _top_speed(generation.unit)
    part_load = labelled(cases.forces, load_case=LOAD_CASES, load_part=PARTS)
    load = part_load.sum("load_part", skipna=False).values
    design, is_river = unit.design_speed, unit.site.water.is_river
    raft = 0.5 * unit.site.density * _RAFT_COEFFICIENT * unit.outline.solid_area * design**2
    return Loads(
        max_rotor_speed=top,
        design_rotor_speed=design,
        max_thrust=_max_thrust(generation, top),
        disc_drag=disc_drag(unit, top),
        anchor_load=anchor,
        control=unit.installation.control,
        load_case=LOAD_CASES,
        load_part=PARTS,
        part_load=part_load,
        case_load=load,
        cases=cases,
        design_load=load.max(),
        running_load=load[0],
        parked_load=load[1],
        governing_load_case=LOAD_CASES[load.argmax()],
        rated_speed=unit.control.speed if unit.control else None,
        debris_load=raft if is_river else None,
        log_impact=design * math.sqrt(_LOG_STIFFNESS * _LOG_MASS) if is_river else None,
    )


def anchor_load(uncontrolled: FarmGeneration) -> float:
    """Hecker and Allen's figure: the larger of the thrust and the disc drag, at the top speed."""
    top = _top_speed(uncontrolled.unit)
    return max(_max_thrust(uncontrolled, top), disc_drag(uncontrolled.unit, top))


def _top_speed(unit: RotorUnit) -> float:
    """The highest speed over the rotor, in the long-term flow or among the rows that were read."""
    return max(unit.over_rotor(unit.resource.top_speed or 0.0), float(unit.inflow.speed.max()))


def _max_thrust(generation: FarmGeneration, top: float) -> float:
    """The highest thrust in the long-term flow, or at a `top` speed that is beyond it."""
    farm, highest = generation.farm, float(generation.unwaked.thrust.max())
    in_flow = farm.water.speed.max()
    if top <= in_flow * (1 + 1e-9):
        return highest
    faced = farm.flow.speed.max() / in_flow if in_flow else 1.0
    return max(highest, float(generation.thrust_at(top * faced).max()))


def load_cases(generation: FarmGeneration) -> LoadCases:
    """The load cases of the most loaded unit."""
    unit, thrust = generation.unit, generation.unwaked.thrust
    design = unit.design_speed
    stop = min(design, unit.installation.cut_out or design)
    grid = np.linspace(0, stop, 401)
    if unit.control:
        grid = np.append(grid, min(unit.control.speed, stop))
    # The flow may meet a peak between the grid's speeds, or more blockage at another depth.
    met = unit.inflow.speed <= design * (1 + 1e-9)
    speed = np.concatenate([grid, unit.inflow.speed[met]])
    thrust = np.concatenate([generation.thrust_at(grid), thrust[met]])
    if unit.installation.control != "none":
        # A long record goes in pieces, since each sample needs a dozen working values.
        pieces = (np.array_split(item, len(speed) // _PIECE + 1) for item in (speed, thrust))
        found = (_controlled(unit, u[t > 0], t[t > 0]) for u, t in zip(*pieces, strict=True))
        return max(found, key=lambda cases: cases.forces[0].sum())
    worst = int(thrust.argmax())
    forces = np.array([[thrust[worst], 0, 0], [disc_drag(unit, design), 0, 0]])
    return LoadCases((speed[worst], design), (0, 0), (0, 0), forces)


def disc_drag(unit: RotorUnit, speed: float) -> float:
    """The drag in N of the rotors as solid discs: Hecker and Allen, eq. 6."""
    area = unit.outline.solid_area
    return 0.5 * unit.site.density * unit.installation.drag_coefficient * area * speed**2


def _controlled(unit: RotorUnit, speed: Floats, thrust: Floats) -> LoadCases:
    """The load cases of a controlled rotor: running at its worst speed, and parked."""
    site, design, areas = unit.site, unit.design_speed, _drag_areas(unit)
    extreme = _wave_speed(unit, LARGEST_WAVE * site.waves.height, design) if site.waves else 0.0
    parked = 0.5 * site.density * (design + extreme) ** 2 * areas
    if not len(speed):
        return LoadCases((0, design), (0, 0), (0, extreme), np.array([0 * parked, parked]))
    gust, wave = GUST_PEAK * turbulence(unit) * speed, _operating_waves(unit, speed)
    pressure = 0.5 * site.density * (speed + gust + wave) ** 2
    # A gust or a wave is over before the control has answered it, so the rotor keeps its Ct.
    coefficient = np.minimum(unit.thrust_coefficient(thrust, speed), _HIGHEST_COEFFICIENT)
    added = coefficient * unit.outline.capture_area * (pressure - 0.5 * site.density * speed**2)
    running = np.array([thrust + added, areas[1] * pressure, areas[2] * pressure])
    worst = int(running.sum(axis=0).argmax())
    forces = np.array([running[:, worst], parked])
    return LoadCases((speed[worst], design), (gust[worst], 0), (wave[worst], extreme), forces)


def turbulence(unit: RotorUnit) -> float:
    """The site's turbulence intensity, or the default."""
    given = unit.site.turbulence_intensity
    return DEFAULT_TURBULENCE if given is None else given


def parked_coefficient(unit: RotorUnit) -> float:
    """The drag coefficient of a controlled rotor's parked blades, on the swept area."""
    if (given := unit.installation.parked_drag_coefficient) is not None:
        return given
    if unit.outline.form != "disc":
        return _STOPPED_CROSS_FLOW
    return _FEATHERED if unit.installation.control == "pitch" else _STOPPED


def support_drag_area(unit: RotorUnit) -> float:
    """In m²: a column from the hub to the bed or the hull, and a beam between the rotors."""
    installation, outline = unit.installation, unit.outline
    if installation.support.drag_area is not None:
        return installation.support.drag_area
    if installation.floats:
        column = installation.hub_depth
    else:
        column = None if installation.support.type == "moored" else installation.hub_height
    length = max(column or outline.height, 0) + outline.span - outline.width
    return _MEMBER * outline.diameter * length


def _drag_areas(unit: RotorUnit) -> Floats:
    """Each parked part's drag coefficient times its area. A duct cannot be feathered."""
    swept = unit.outline.swept_area
    duct = unit.installation.drag_coefficient * max(unit.outline.solid_area - swept, 0)
    blades = parked_coefficient(unit) * swept
    return np.array([blades + duct, _NACELLE * swept, support_drag_area(unit)])


def _wave_speed(unit: RotorUnit, height: float, current: float) -> float:
    """At the hub in the lowest depth, with the current or against it, whichever is worse."""
    waves, depth, hub = unit.site.waves, unit.resource.lowest_depth, unit.installation.hub_height
    if not (waves and depth) or hub is None:
        return 0.0
    level = min(max(hub, 0), depth)
    return max(orbital_speed(height, waves.period, depth, level, u) for u in (current, -current))


def _operating_waves(unit: RotorUnit, speed: Floats) -> Floats:
    waves = unit.site.waves
    if waves is None:
        return np.zeros(len(speed))
    height = waves.height if waves.operating_height is None else waves.operating_height
    currents = np.arange(0, speed.max() + _CURRENT_STEP, _CURRENT_STEP)
    return np.interp(speed, currents, [_wave_speed(unit, height, u) for u in currents.tolist()])
