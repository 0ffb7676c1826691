"""The force on each part of one unit in each load case, with no safety factor."""

from dataclasses import dataclass

import numpy as np

from headrace.assessment.energy.net_power import thrust_at
from headrace.assessment.operation.drivetrain import thrust_coefficient
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.waves import LARGEST_WAVE, orbital_speed
from headrace.common.numeric import Floats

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


@dataclass(frozen=True)
class LoadCases:
    """By load case: the speed in m/s of the `current`, and what a `gust` and a `wave` add to it.

    `forces` in N are by load case and part.
    """

    current: tuple[float, float]
    gust: tuple[float, float]
    wave: tuple[float, float]
    forces: Floats

    @property
    def design_load(self) -> float:
        """The load of the worse case, for a sweep's inner loop."""
        return float(self.forces.sum(axis=1).max())


def load_cases(case: Case, thrust: Floats) -> LoadCases:
    """The cases of a unit that has this `thrust` in the long-term flow."""
    design = case.design_speed
    stop = min(design, case.installation.cut_out or design)
    grid = np.linspace(0, stop, 401)
    if case.control:
        grid = np.append(grid, min(case.control.speed, stop))
    # The flow may meet a peak between the grid's speeds, or more blockage at another depth.
    met = case.inflow.speed <= design * (1 + 1e-9)
    speed = np.concatenate([grid, case.inflow.speed[met]])
    thrust = np.concatenate([thrust_at(case, grid), thrust[met]])
    if case.installation.control != "none":
        # A long record goes in pieces, since each sample needs a dozen working values.
        pieces = (np.array_split(item, len(speed) // _PIECE + 1) for item in (speed, thrust))
        found = (_controlled(case, u[t > 0], t[t > 0]) for u, t in zip(*pieces, strict=True))
        return max(found, key=lambda cases: cases.forces[0].sum())
    worst = int(thrust.argmax())
    forces = np.array([[thrust[worst], 0, 0], [disc_drag(case, design), 0, 0]])
    return LoadCases((speed[worst], design), (0, 0), (0, 0), forces)


def disc_drag(case: Case, speed: float) -> float:
    """The drag in N of the rotors as solid discs: Hecker and Allen, eq. 6."""
    area = case.outline.solid_area
    return 0.5 * case.site.density * case.installation.drag_coefficient * area * speed**2


def _controlled(case: Case, speed: Floats, thrust: Floats) -> LoadCases:
    """Running at the worst of these speeds, and parked at the design speed."""
    site, design, areas = case.site, case.design_speed, _drag_areas(case)
    extreme = _wave_speed(case, LARGEST_WAVE * site.waves.height, design) if site.waves else 0.0
    parked = 0.5 * site.density * (design + extreme) ** 2 * areas
    if not len(speed):
        return LoadCases((0, design), (0, 0), (0, extreme), np.array([0 * parked, parked]))
    gust, wave = GUST_PEAK * turbulence(case) * speed, _operating_waves(case, speed)
    pressure = 0.5 * site.density * (speed + gust + wave) ** 2
    # A gust or a wave is over before the control has answered it, so the rotor keeps its Ct.
    coefficient = np.minimum(thrust_coefficient(case, thrust, speed), _HIGHEST_COEFFICIENT)
    added = coefficient * case.outline.capture_area * (pressure - 0.5 * site.density * speed**2)
    running = np.array([thrust + added, areas[1] * pressure, areas[2] * pressure])
    worst = int(running.sum(axis=0).argmax())
    forces = np.array([running[:, worst], parked])
    return LoadCases((speed[worst], design), (gust[worst], 0), (wave[worst], extreme), forces)


def turbulence(case: Case) -> float:
    """The site's turbulence intensity, or the default."""
    given = case.site.turbulence_intensity
    return DEFAULT_TURBULENCE if given is None else given


def parked_coefficient(case: Case) -> float:
    """The drag coefficient of a controlled rotor's parked blades, on the swept area."""
    if (given := case.installation.parked_drag_coefficient) is not None:
        return given
    if case.outline.form != "disc":
        return _STOPPED_CROSS_FLOW
    return _FEATHERED if case.installation.control == "pitch" else _STOPPED


def support_drag_area(case: Case) -> float:
    """In m²: a column from the hub to the bed or the hull, and a beam between the rotors."""
    installation, outline = case.installation, case.outline
    if installation.support.drag_area is not None:
        return installation.support.drag_area
    if installation.floats:
        column = installation.hub_depth
    else:
        column = None if installation.support.type == "moored" else installation.hub_height
    length = max(column or outline.height, 0) + outline.span - outline.width
    return _MEMBER * outline.diameter * length


def _drag_areas(case: Case) -> Floats:
    """Each parked part's drag coefficient times its area. A duct cannot be feathered."""
    swept = case.outline.swept_area
    duct = case.installation.drag_coefficient * max(case.outline.solid_area - swept, 0)
    blades = parked_coefficient(case) * swept
    return np.array([blades + duct, _NACELLE * swept, support_drag_area(case)])


def _wave_speed(case: Case, height: float, current: float) -> float:
    """At the hub in the lowest depth, with the current or against it, whichever is worse."""
    waves, depth, hub = case.site.waves, case.resource.lowest_depth, case.installation.hub_height
    if not (waves and depth) or hub is None:
        return 0.0
    level = min(max(hub, 0), depth)
    return max(orbital_speed(height, waves.period, depth, level, u) for u in (current, -current))


def _operating_waves(case: Case, speed: Floats) -> Floats:
    waves = case.site.waves
    if waves is None:
        return np.zeros(len(speed))
    height = waves.height if waves.operating_height is None else waves.operating_height
    currents = np.arange(0, speed.max() + _CURRENT_STEP, _CURRENT_STEP)
    return np.interp(speed, currents, [_wave_speed(case, height, u) for u in currents.tolist()])
