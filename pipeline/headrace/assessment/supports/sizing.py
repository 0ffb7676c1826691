"""What holds one unit in place at the design speed. It is feasibility sizing, without waves."""

from dataclasses import dataclass
from typing import Any

from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.anchors import (
    STEEL_DENSITY,
    Catenary,
    ballast_mass,
    drag_anchor_mass,
    level_length,
)
from headrace.errors import HeadraceError
from headrace.findings import Finding
from headrace.numeric import GRAVITY
from headrace.site.blocks.support import SOFT_BEDS, Support
from headrace.turbines.model import Rotor, rotor_height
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


def size_support(
    case: Case, rotor: Rotor, load: float, findings: list[Finding]
) -> tuple[Support, Variables]:
    """The support for a design `load` in N, with every factor that was used, and its figures."""
    figures: Variables = {}
    height = case.installation.hub_height or rotor_height(rotor)
    site, support = case.site, case.installation.support
    sizing = _Sizing(load, height, site.bed or "sand", site.density, support, findings)
    _note_assumptions(case, height, findings)
    if load > 0:
        figures |= {"gravity": _gravity, "pile": _pile, "moored": _moored}[support.type](sizing)

    half, depth = rotor_height(rotor) / 2, case.resource.lowest_depth
    if 0 <= height - half < float(figures.get("base_height", 0)):
        message = (
            'Its gravity base would reach up into the rotor. Raise "hub_height" or "base_width".'
        )
        findings.append(Finding("warning", "base_reaches_rotor", message))
    above = None if depth is None else depth - height - half
    return sizing.support, figures | {
        "support_type": text(support.type, "gravity, pile or moored"),
        "support_height": variable(height, "m", "height of the load above the bed"),
        "safety_factor": variable(sizing.support.safety_factor, "1", "factor on the design load"),
        "bed_clearance": variable(height - half, "m", "from the bed to the rotor"),
        "surface_clearance": variable(above, "m", "from the rotor to the lowest surface"),
    }


def _note_assumptions(case: Case, height: float, findings: list[Finding]) -> None:
    installation = case.installation
    if "type" not in installation.support.model_fields_set:
        message = "No support is given, so a gravity base is sized."
        findings.append(Finding("info", "support_assumed", message))
    if case.site.bed is None and installation.support.type != "pile":
        message = 'No "bed" is given, so the support is sized for sand.'
        findings.append(Finding("info", "bed_assumed", message))
    if installation.hub_height is None:
        message = (
            f"With no depth or hub height, the support is sized for a hub {height:.3g} m above the "
            "bed, and the rotor's fit is not checked."
        )
        findings.append(Finding("info", "hub_height_assumed", message))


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
    slab = (4 * float(_weight(sizing, sliding)["ballast_volume"])) ** (1 / 3)
    width = sizing.settle("base_width", max(2 * tipping_moment / sliding, slab))
    tipping = tipping_moment / (width / 2)
    figures = _weight(sizing, max(sliding, tipping)) | _moment(sizing)
    return figures | {
        "base_width": variable(width, "m", "side of the square base"),
        "base_height": variable(float(figures["ballast_volume"]) / width**2, "m", "its thickness"),
        "governing_case": text(
            "overturning" if tipping > sliding * (1 + 1e-9) else "sliding", "what sets the ballast"
        ),
    }


def _pile(sizing: _Sizing) -> Variables:
    shear = sizing.settle("safety_factor", 1.5) * sizing.load
    return _moment(sizing) | {
        "factored_shear": variable(shear, "N", "base shear with the safety factor"),
        "factored_moment": variable(shear * sizing.height, "N*m", "moment with the safety factor"),
    }


def _moored(sizing: _Sizing) -> Variables:
    anchor = sizing.settle("anchor", "drag" if sizing.bed in SOFT_BEDS else "deadweight")
    length = (
        sizing.settle("line_length", _SCOPE * sizing.height) if anchor == "deadweight" else None
    )
    if length is not None and length <= sizing.height:
        raise HeadraceError(
            f"its chain of {length:.3g} m does not reach a hub {sizing.height:.3g} m above the "
            'bed; raise "line_length"'
        )
    line = _chain(sizing, length)
    if anchor == "deadweight":
        figures = _weight(sizing, _against_sliding(sizing) + line.uplift)
    else:
        capacity, exponent = _DANFORTH[sizing.bed]
        mass = drag_anchor_mass(
            sizing.settle("safety_factor", 2.0) * sizing.load,
            sizing.settle("holding_capacity", capacity),
            sizing.settle("holding_exponent", exponent),
        )
        figures = {"anchor_mass": variable(mass, "kg", "mass in air of the ballast or the anchor")}
    distance, rise = line.shape()
    return figures | {
        "anchor_type": text(anchor, "drag or deadweight"),
        "line_tension": variable(line.tension, "N", "tension at the top of the chain, unfactored"),
        "line_angle": variable(line.angle, "rad", "angle of the chain to the level, at the top"),
        "line_length": variable(line.length, "m", "length of the chain"),
        "chain_mass": variable(sizing.support.chain_mass, "kg/m", "mass of the chain in air"),
        "uplift": variable(line.uplift, "N", "upward force on the anchor"),
        "buoyancy": variable(line.downward, "N", "spare buoyancy that holds the unit up"),
        "line_x": variable(distance, "m", "distance from the anchor", ("line_point",)),
        "line_z": variable(rise, "m", "height above the bed", ("line_point",)),
    }


def _chain(sizing: _Sizing, length: float | None) -> Catenary:
    """The chain of this length, or with None the one that just pulls level."""
    per_newton = sizing.settle("line_safety_factor", 3.0) / sizing.settle("chain_strength", 25e3)

    def hung(mass: float) -> Catenary:
        weight = mass * GRAVITY * (1 - sizing.water_density / STEEL_DENSITY)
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
            f"Its chain of {mass:.3g} kg/m is too weak for the tension at the line's safety "
            f"factor. It needs about {needed:.3g} kg/m."
        )
        sizing.findings.append(Finding("warning", "chain_too_weak", message))
    return line
