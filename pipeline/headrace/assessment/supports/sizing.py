"""Feasibility sizing of one unit's gravity base, pile or mooring for its design load."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from headrace.assessment.rotors.unit import RotorUnit
from headrace.common.errors import HeadraceError
from headrace.common.findings import Finding
from headrace.common.numeric import GRAVITY, Floats
from headrace.common.text import worded
from headrace.results.declaration import TEXT, Result, figure, part
from headrace.site.blocks.installation import SOFT_BEDS, Support

STEEL_DENSITY = 7850.0
# The anchor of 10,000 lb to which the holding power law refers.
_REFERENCE_MASS = 4536.0
# How far off the axis of a spread mooring the load may come.
_SWING = math.radians(15)

_CONCRETE = 2400.0
_FRICTION = {"sand": 0.5, "clay": 0.5, "gravel": 0.3, "rock": 0.3}
_DANFORTH = {"sand": (561e3, 0.8), "clay": (388e3, 0.92)}
_LIGHTEST_CHAIN = 1.0
_SCOPE = 4.0


def ballast_mass(submerged_weight: float, ballast_density: float, water_density: float) -> float:
    """The mass in air of a block that weighs this much under water."""
    return submerged_weight / (GRAVITY * (1 - water_density / ballast_density))


def drag_anchor_mass(capacity: float, holding_capacity: float, exponent: float) -> float:
    """The mass at which H_R (mass / 4,536 kg)^b is the capacity: US Navy UFC 4-159-03."""
    return _REFERENCE_MASS * math.pow(capacity / holding_capacity, 1 / exponent)


def level_length(pull: float, height: float, weight: float) -> float:
    """The shortest chain, of submerged `weight` per metre, that leaves its anchor level."""
    return math.sqrt(height**2 + 2 * height * pull / weight)


@dataclass(frozen=True)
class Catenary:
    """A chain that does not stretch, from an anchor on a level bed up to a point at `height`.

    `pull` is the horizontal force, `weight` the submerged weight per metre, and `length` must be
    more than `height`.
    """

    pull: float
    height: float
    weight: float
    length: float

    @property
    def hanging(self) -> float:
        """The length that is off the bed."""
        return min(self.length, level_length(self.pull, self.height, self.weight))

    @property
    def uplift(self) -> float:
        """The upward force on the anchor."""
        if self.length >= level_length(self.pull, self.height, self.weight):
            return 0.0
        # Tension grows by weight × height along any catenary, which fixes the force at mid-length.
        slack = self.length**2 - self.height**2
        middle = self.height * math.sqrt(self.pull**2 / slack + self.weight**2 / 4)
        return max(middle - self.weight * self.length / 2, 0.0)

    @property
    def downward(self) -> float:
        """The downward force at the top, which the unit's buoyancy must carry."""
        return self.uplift + self.weight * self.hanging

    @property
    def tension(self) -> float:
        """The tension at the top, where it is highest."""
        return math.hypot(self.pull, self.downward)

    @property
    def angle(self) -> float:
        """The chain's angle to the horizontal at the top, in radians."""
        return math.atan2(self.downward, self.pull)

    def shape(self, points: int = 41) -> tuple[Floats, Floats]:
        """Points along it: the distance from the anchor, and the height above the bed."""
        vertical = self.uplift + self.weight * np.linspace(0, self.hanging, points - 1)
        reach = np.arcsinh(vertical / self.pull) * self.pull / self.weight
        rise = np.hypot(self.pull, vertical) / self.weight
        distance = self.length - self.hanging + reach - reach[0]
        return np.concatenate([[0], distance]), np.concatenate([[0], rise - rise[0]])


def line_bearings(lines: int) -> Floats:
    """The angle in radians from upstream to each line of a mooring, seen from above.

    Two run fore and aft. More are evenly spread, with the flow midway between two of them.
    """
    return (np.arange(lines) + 0.5 * (lines > 2)) * 2 * np.pi / lines


@cache
def worst_line_share(lines: int) -> float:
    """The highest level pull of one line over the load, which may come from ahead or astern.

    The lines are equally stiff, and a slack one carries nothing.
    """
    if lines < 3:
        return 1.0
    bearings = line_bearings(lines)
    drift = np.linspace(0, 2 * np.pi, 14_400, endpoint=False)
    pulls = np.maximum(np.cos(drift[:, None] - bearings), 0)
    load = pulls @ np.exp(1j * bearings)
    is_met = np.abs(load.imag) <= np.abs(load) * math.sin(_SWING) * (1 + 1e-9)
    return float((pulls.max(axis=1) / np.abs(load))[is_met].max())


class Anchor(Result):
    """The ballast of a gravity base, or each anchor of a mooring."""

    anchor_mass: float = figure("kg", "Dry mass of ballast or one anchor", "support.anchor_mass_kg")
    support_mass: float = figure(
        "kg", "Dry mass of ballast or all anchors", "support.support_mass_kg"
    )
    submerged_weight: float | None = figure("N", "Submerged weight of the ballast", default=None)
    ballast_volume: float | None = figure("m3", "Volume of the ballast", default=None)


class GravityBase(Result):
    """A square slab."""

    base_width: float = figure("m", "Side of the gravity base", "support.base_width_m")
    base_height: float = figure("m", "Thickness of the gravity base")
    governing_case: str = figure(TEXT, "What sets the ballast: sliding or overturning")


class Pile(Result):
    """The factored loads that a pile has to carry."""

    factored_shear: float = figure("N", "Base shear, with the safety factor")
    factored_moment: float = figure("N*m", "Overturning moment, with the safety factor")


class Mooring(Result):
    """Catenary lines, each sized as the most loaded one. Forces have no safety factor."""

    mooring_lines: float = figure("1", "Number of lines, each with an anchor")
    mooring_radius: float = figure("m", "Horizontal distance from an anchor to the unit")
    anchor_type: str = figure(TEXT, "Type of anchor: drag or deadweight")
    line_pull: float = figure("N", "Horizontal pull of the most loaded line")
    line_tension: float = figure("N", "Line tension at the top", "support.line_tension_kn")
    line_angle: float = figure("rad", "Line angle at the top", "support.line_angle_deg")
    line_length: float = figure("m", "Length of the chain", "support.line_length_m")
    chain_mass: float = figure("kg/m", "Mass of the chain in air")
    uplift: float = figure("N", "Uplift on the anchor", "support.uplift_kn")
    buoyancy: float = figure("N", "Reserve buoyancy that holds the unit up")
    line_x: Floats = figure("m", "Distance from the anchor", dims="line_point")
    line_z: Floats = figure("m", "Height of the line above the bed", dims="line_point")


class SizedSupport(Result):
    """A unit's support. `keys` are the entry's, with every default that the sizing used."""

    keys: Support
    findings: Sequence[Finding]
    structure: GravityBase | Pile | Mooring | None = part()
    anchor: Anchor | None = part()
    support_type: str = figure(TEXT, "Type of support: gravity, pile or moored")
    support_height: float = figure("m", "Height of the load above the bed")
    safety_factor: float | None = figure("1", "Safety factor on the design load")
    bed_clearance: float = figure("m", "Clearance from the bed")
    surface_clearance: float | None = figure("m", "Clearance from the lowest surface")
    overturning_moment: float | None = figure(
        "N*m", "Unfactored moment at the bed", "support.overturning_moment_knm", default=None
    )


@dataclass
class _Sizing:
    """The state of a sizing. `support` accumulates the defaults that were used."""

    load: float
    height: float
    bed: str
    water_density: float
    support: Support
    findings: list[Finding]

    def settle(self, key: str, default: Any) -> Any:
        """The user's value for a key, or else `default`, which is recorded as an assumption."""
        self.support = self.support.with_defaults(**{key: default})
        return getattr(self.support, key)

    @property
    def own_weight(self) -> float:
        """The submerged weight in N of the turbine and its frame."""
        return self.in_water(self.settle("own_weight", 0.0))

    def in_water(self, steel: float) -> float:
        """The submerged weight in N of this mass of steel."""
        return steel * GRAVITY * (1 - self.water_density / STEEL_DENSITY)


def size_support(unit: RotorUnit, load: float) -> SizedSupport:
    """The support for a design `load` in N."""
    site, installation, height = unit.site, unit.installation, _height(unit)
    sizing = _Sizing(load, height, site.bed or "sand", site.density, installation.support, [])
    kind = sizing.settle("type", "moored" if installation.floats else "gravity")
    sizing.findings += _assumptions(unit, kind, height)
    sizer = _gravity if kind == "gravity" else _pile if kind == "pile" else _moored
    structure, anchor = sizer(sizing) if load > 0 else (None, None)
    below, above = unit.clearances
    return SizedSupport(
        sizing.support,
        sizing.findings,
        structure,
        anchor,
        support_type=kind,
        support_height=height,
        safety_factor=sizing.support.safety_factor,
        bed_clearance=unit.outline.height / 2 if below is None else below,
        surface_clearance=above,
        overturning_moment=load * height if isinstance(structure, GravityBase | Pile) else None,
    )


def _height(unit: RotorUnit) -> float:
    """Where the support takes the load: at the hub, or at a hull on the highest surface."""
    if unit.installation.floats and unit.inflow.has("depth"):
        height = float(unit.inflow.depth.max())
    else:
        height = unit.installation.hub_height or 0.0
    return height if height > 0 else unit.outline.height


def _assumptions(unit: RotorUnit, kind: str, height: float) -> Iterator[Finding]:
    installation = unit.installation
    if not installation.support.given("type"):
        sized = "mooring of one line" if kind == "moored" else "gravity base"
        yield Finding("info", "support_assumed", f"No support is given, so a {sized} is sized.")
    if unit.site.bed is None and kind != "pile":
        message = "No bed is given, so the support is sized for sand."
        yield Finding("info", "bed_assumed", message, 'Add "bed".')
    if installation.hub_height is None:
        message = (
            "With no depth or hub height, the support is sized for a hub {height:m} above the bed, "
            "and the rotor's fit is not checked."
        )
        yield Finding("info", "hub_height_assumed", message, values={"height": height})
    is_weighed = installation.support.own_weight is not None
    if kind == "gravity" and installation.control != "none" and not is_weighed:
        message = "Its ballast is the whole weight that it needs, turbine and frame included."
        remedy = 'Give their mass as the support\'s "own_weight" to have it taken off.'
        yield Finding("info", "own_weight_assumed", message, remedy)


def _against_sliding(sizing: _Sizing) -> float:
    factor = sizing.settle("safety_factor", 1.5)
    return float(factor * sizing.load / sizing.settle("friction", _FRICTION[sizing.bed]))


def _ballast(sizing: _Sizing, submerged: float, count: int = 1) -> tuple[Anchor, float]:
    """`count` blocks, each of this `submerged` weight in N, and the volume of one."""
    density = sizing.settle("ballast_density", _CONCRETE)
    if density <= sizing.water_density:
        raise HeadraceError('its ballast would float; raise "ballast_density"')
    mass = ballast_mass(submerged, density, sizing.water_density)
    return Anchor(mass, count * mass, submerged, mass / density), mass / density


def _gravity(sizing: _Sizing) -> tuple[GravityBase, Anchor]:
    sliding, own = _against_sliding(sizing), sizing.own_weight
    tipping_moment = sizing.settle("safety_factor", 1.5) * sizing.load * sizing.height
    # By default it is also a slab, no thicker than a quarter of its width.
    slab = (4 * _ballast(sizing, max(sliding - own, 0))[1]) ** (1 / 3)
    width = sizing.settle("base_width", max(2 * tipping_moment / sliding, slab))
    tipping = tipping_moment / (width / 2)
    ballast, volume = _ballast(sizing, max(sliding - own, tipping - own, 0))
    governing = "overturning" if tipping > sliding * (1 + 1e-9) else "sliding"
    return GravityBase(width, volume / width**2, governing), ballast


def _pile(sizing: _Sizing) -> tuple[Pile, None]:
    shear = sizing.settle("safety_factor", 1.5) * sizing.load
    return Pile(shear, shear * sizing.height), None


def _moored(sizing: _Sizing) -> tuple[Mooring, Anchor]:
    lines, height = sizing.settle("lines", 1), sizing.height
    sizing.load *= worst_line_share(lines)
    kind = sizing.settle("anchor", "drag" if sizing.bed in SOFT_BEDS else "deadweight")
    length = sizing.settle("line_length", _SCOPE * height) if kind == "deadweight" else None
    if length is not None and length <= height:
        template = "its chain of {length:m} does not reach a unit {height:m} above the bed; "
        raise HeadraceError(worded(template + 'raise "line_length"', length=length, height=height))
    line = _chain(sizing, length)
    if kind == "deadweight":
        anchor, _ = _ballast(sizing, _against_sliding(sizing) + line.uplift, lines)
    else:
        capacity, exponent = _DANFORTH.get(sizing.bed, _DANFORTH["sand"])
        mass = drag_anchor_mass(
            sizing.settle("safety_factor", 2.0) * sizing.load,
            sizing.settle("holding_capacity", capacity),
            sizing.settle("holding_exponent", exponent),
        )
        anchor = Anchor(mass, lines * mass)
    distance, rise = line.shape()
    # The other lines pull down no harder than the worst, and the slack ones hang by their weight.
    taut = max(lines // 2, 1) + (lines > 2) * (lines % 2)
    slack = (lines - taut) * line.weight * height
    return Mooring(
        mooring_lines=lines,
        mooring_radius=distance[-1],
        anchor_type=kind,
        line_pull=sizing.load,
        line_tension=line.tension,
        line_angle=line.angle,
        line_length=line.length,
        chain_mass=sizing.support.chain_mass or 0.0,
        uplift=line.uplift,
        buoyancy=taut * line.downward + slack + sizing.own_weight,
        line_x=distance,
        line_z=rise,
    ), anchor


def _chain(sizing: _Sizing, length: float | None) -> Catenary:
    """The chain of this length, or with None the one that just pulls level."""
    per_newton = sizing.settle("line_safety_factor", 3.0) / sizing.settle("chain_strength", 25e3)

    def hung(mass: float) -> Catenary:
        weight = sizing.in_water(mass)
        level = level_length(sizing.load, sizing.height, weight)
        return Catenary(sizing.load, sizing.height, weight, length or level)

    # A heavier chain pulls harder on itself. The need settles in a few rounds.
    needed = _LIGHTEST_CHAIN
    for _ in range(30):
        needed = max(per_newton * hung(needed).tension, _LIGHTEST_CHAIN)
    mass = sizing.settle("chain_mass", needed)
    line = hung(mass)
    if mass < per_newton * line.tension * (1 - 1e-6):
        message = (
            "Its chain of {mass:kg/m} is too weak for the tension at the line's safety factor. It "
            "needs about {needed:kg/m}."
        )
        values, remedy = {"mass": mass, "needed": needed}, 'Raise "chain_mass", or remove it.'
        sizing.findings.append(Finding("warning", "chain_too_weak", message, remedy, values=values))
    return line
