"""What holds one unit in place against its design load. It is feasibility sizing."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from headrace.assessment.operation.clearance import clearances
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.anchors import (
    STEEL_DENSITY,
    Catenary,
    ballast_mass,
    drag_anchor_mass,
    level_length,
    worst_line_share,
)
from headrace.common.errors import HeadraceError
from headrace.common.findings import Finding
from headrace.common.numeric import GRAVITY
from headrace.common.text import worded
from headrace.site.blocks.support import SOFT_BEDS, Support
from headrace.variables import Variables, text, variable

_CONCRETE = 2400.0
_FRICTION = {"sand": 0.5, "clay": 0.5, "gravel": 0.3, "rock": 0.3}
_DANFORTH = {"sand": (561e3, 0.8), "clay": (388e3, 0.92)}
_LIGHTEST_CHAIN = 1.0
_SCOPE = 4.0


@dataclass
class _Sizing:
    """The load and its height above the bed, and the support as its defaults get settled."""

    load: float
    height: float
    bed: str
    water_density: float
    support: Support
    findings: list[Finding]

    def settle(self, key: str, default: Any) -> Any:
        """The user's value for a key, or `default`, which is then on record as one."""
        self.support = self.support.with_defaults(**{key: default})
        return getattr(self.support, key)

    @property
    def own_weight(self) -> float:
        """What the turbine and its frame weigh under water, in N."""
        return self.in_water(self.settle("own_weight", 0.0))

    def in_water(self, steel: float) -> float:
        """What this mass of steel weighs under water, in N."""
        return steel * GRAVITY * (1 - self.water_density / STEEL_DENSITY)


def size_support(case: Case, load: float, findings: list[Finding]) -> tuple[Support, Variables]:
    """The support for a design `load` in N, with every factor that was used, and its figures."""
    figures: Variables = {}
    site, installation, height = case.site, case.installation, _height(case)
    sizing = _Sizing(load, height, site.bed or "sand", site.density, installation.support, findings)
    kind = sizing.settle("type", "moored" if installation.floats else "gravity")
    findings += _assumptions(case, kind, height)
    if load > 0:
        figures |= {"gravity": _gravity, "pile": _pile, "moored": _moored}[kind](sizing)
    below, above = clearances(case)
    below = case.outline.height / 2 if below is None else below
    return sizing.support, figures | {
        "support_type": text(kind, "gravity, pile or moored"),
        "support_height": variable(height, "m", "height of the load above the bed"),
        "safety_factor": variable(sizing.support.safety_factor, "1", "factor on the design load"),
        "bed_clearance": variable(below, "m", "from the bed to the rotor"),
        "surface_clearance": variable(above, "m", "from the rotor to the lowest surface"),
    }


def _height(case: Case) -> float:
    """Where the support takes the load: at the hub, or at a hull on the highest surface."""
    if case.installation.floats and case.inflow.has("depth"):
        height = float(case.inflow.depth.max())
    else:
        height = case.installation.hub_height or 0.0
    return height if height > 0 else case.outline.height


def _assumptions(case: Case, kind: str, height: float) -> Iterator[Finding]:
    installation = case.installation
    if not installation.support.given("type"):
        sized = "mooring of one line" if kind == "moored" else "gravity base"
        yield Finding("info", "support_assumed", f"No support is given, so a {sized} is sized.")
    if case.site.bed is None and kind != "pile":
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


def _weight(sizing: _Sizing, submerged: float) -> Variables:
    density = sizing.settle("ballast_density", _CONCRETE)
    if density <= sizing.water_density:
        raise HeadraceError('its ballast would float; raise "ballast_density"')
    mass = ballast_mass(submerged, density, sizing.water_density)
    return {
        "anchor_mass": variable(mass, "kg", "mass in air of the ballast or the anchor"),
        "submerged_weight": variable(submerged, "N", "weight of the ballast under water"),
        "ballast_volume": variable(mass / density, "m3", "volume of the ballast"),
    }


def _total(figures: Variables, count: int) -> Variables:
    mass = count * float(figures["anchor_mass"])
    return {"support_mass": variable(mass, "kg", "mass in air of a unit's ballast or anchors")}


def _against_sliding(sizing: _Sizing) -> float:
    factor = sizing.settle("safety_factor", 1.5)
    return float(factor * sizing.load / sizing.settle("friction", _FRICTION[sizing.bed]))


def _moment(sizing: _Sizing) -> Variables:
    moment = sizing.load * sizing.height
    return {"overturning_moment": variable(moment, "N*m", "moment at the bed, unfactored")}


def _gravity(sizing: _Sizing) -> Variables:
    sliding = _against_sliding(sizing)
    tipping_moment = sizing.settle("safety_factor", 1.5) * sizing.load * sizing.height
    # By default it is also a slab, no thicker than a quarter of its width.
    own = sizing.own_weight
    slab = (4 * float(_weight(sizing, max(sliding - own, 0))["ballast_volume"])) ** (1 / 3)
    width = sizing.settle("base_width", max(2 * tipping_moment / sliding, slab))
    tipping = tipping_moment / (width / 2)
    figures = _weight(sizing, max(sliding - own, tipping - own, 0)) | _moment(sizing)
    return (
        figures
        | _total(figures, 1)
        | {
            "base_width": variable(width, "m", "side of the square base"),
            "base_height": variable(
                float(figures["ballast_volume"]) / width**2, "m", "its thickness"
            ),
            "governing_case": text(
                "overturning" if tipping > sliding * (1 + 1e-9) else "sliding",
                "what sets the ballast",
            ),
        }
    )


def _pile(sizing: _Sizing) -> Variables:
    shear = sizing.settle("safety_factor", 1.5) * sizing.load
    return _moment(sizing) | {
        "factored_shear": variable(shear, "N", "base shear with the safety factor"),
        "factored_moment": variable(shear * sizing.height, "N*m", "moment with the safety factor"),
    }


def _moored(sizing: _Sizing) -> Variables:
    """Every line and anchor is sized as the worst one."""
    lines = sizing.settle("lines", 1)
    sizing.load *= worst_line_share(lines)
    anchor = sizing.settle("anchor", "drag" if sizing.bed in SOFT_BEDS else "deadweight")
    length = (
        sizing.settle("line_length", _SCOPE * sizing.height) if anchor == "deadweight" else None
    )
    if length is not None and length <= sizing.height:
        raise HeadraceError(
            worded(
                "its chain of {length:m} does not reach a unit {height:m} above the bed; raise "
                '"line_length"',
                length=length,
                height=sizing.height,
            )
        )
    line = _chain(sizing, length)
    if anchor == "deadweight":
        figures = _weight(sizing, _against_sliding(sizing) + line.uplift)
    else:
        capacity, exponent = _DANFORTH.get(sizing.bed, _DANFORTH["sand"])
        mass = drag_anchor_mass(
            sizing.settle("safety_factor", 2.0) * sizing.load,
            sizing.settle("holding_capacity", capacity),
            sizing.settle("holding_exponent", exponent),
        )
        figures = {"anchor_mass": variable(mass, "kg", "mass in air of the ballast or the anchor")}
    distance, rise = line.shape()
    # The other lines pull down no harder than the worst, and the slack ones hang by their weight.
    taut = max(lines // 2, 1) + (lines > 2) * (lines % 2)
    slack = (lines - taut) * line.weight * sizing.height
    buoyancy = taut * line.downward + slack + sizing.own_weight
    return (
        figures
        | _total(figures, lines)
        | {
            "mooring_lines": variable(lines, "1", "number of lines, each with an anchor"),
            "mooring_radius": variable(distance[-1], "m", "level distance from anchor to unit"),
            "line_pull": variable(sizing.load, "N", "level pull of the worst line, unfactored"),
            "anchor_type": text(anchor, "drag or deadweight"),
            "line_tension": variable(
                line.tension, "N", "tension at the top of the chain, unfactored"
            ),
            "line_angle": variable(
                line.angle, "rad", "angle of the chain to the level, at the top"
            ),
            "line_length": variable(line.length, "m", "length of the chain"),
            "chain_mass": variable(sizing.support.chain_mass, "kg/m", "mass of the chain in air"),
            "uplift": variable(line.uplift, "N", "upward force on the anchor"),
            "buoyancy": variable(buoyancy, "N", "spare buoyancy that holds the unit up"),
            "line_x": variable(distance, "m", "distance from the anchor", ("line_point",)),
            "line_z": variable(rise, "m", "height above the bed", ("line_point",)),
        }
    )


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
