"""A weir's own figures: what the licence allows, and what each plant takes."""

from collections.abc import Iterator

import numpy as np

from headrace.assessment.operation.drivetrain import operate
from headrace.assessment.operation.licence import hands_off_flow, percentile_flow, usable_discharge
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.operation.staging import running_unit
from headrace.assessment.resource_figures import EXCEEDANCE
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, exceeded
from headrace.contracts.performance import ModelError
from headrace.resource.dataset import Resource
from headrace.site.schema import Site
from headrace.site.series.forms import Constant
from headrace.variables import Variables, variable

# A river floods if it reaches this many times its median flow.
_FLOOD = 3.0
# Under a higher head than this, a flood's few metres of tailwater seldom decide anything.
_LOW_HEAD = 10.0
_ALONG = ("exceedance",)


def weir_figures(site: Site, resource: Resource, findings: list[Finding]) -> Variables:
    """The licence, at a site with a discharge and a head."""
    findings += _tide_findings(site)
    if "discharge" not in resource.flow:
        return {}
    findings += _licence_findings(site, resource)
    if site.head is None:
        return {}
    findings += _flood_findings(site, resource)
    usable, weight = usable_discharge(site, resource), resource.flow["weight"].values
    figures = {
        "q95": (percentile_flow(resource, 0.95), "discharge that is exceeded 95% of the time"),
        "hands_off_flow": (hands_off_flow(site, resource), "discharge that stays in the river"),
        "mean_usable_discharge": (usable @ weight, "mean discharge that may be taken"),
    }
    along = exceeded(usable, weight, EXCEEDANCE)
    return {name: variable(value, "m3/s", about) for name, (value, about) in figures.items()} | {
        "usable_duration": variable(along, "m3/s", "discharge that may be taken", _ALONG)
    }


def plant_figures(case: Case, findings: list[Finding]) -> Variables:
    """What all units of a plant under a head are rated at, take and give."""
    if case.rotor:
        return {}
    findings += _counted_twice(case)
    installed = case.rating and case.rating * case.installation.count
    figures = {"installed_power": variable(installed, "W", "rated power of all units")}
    if not case.inflow.has("discharge"):
        return figures
    flow, units = running_unit(case)
    unit, at = operate(case, flow), _along_the_river(case)
    about = "power of all units before losses, along the river's duration curve"
    figures["river_power"] = variable((unit.power * units)[at], "W", about, _ALONG)
    if (taken := case.model.discharge_taken(flow)) is None:
        return figures
    if (
        np.shape(taken) != (len(flow),)
        or not ((taken >= 0) & (taken <= flow.discharge * (1 + 1e-9))).all()
    ):
        raise ModelError("discharge_taken must give from 0 up to the discharge, for each sample")
    # A unit that is held at its rating closes its gates in proportion.
    offered = unit.shaft * case.drivetrain
    taken = (
        taken * units * np.divide(unit.power, offered, out=np.ones(len(flow)), where=offered > 0)
    )
    return figures | {
        "mean_taken_discharge": variable(flow.mean(taken), "m3/s", "mean taken by all units"),
        "max_taken_discharge": variable(taken.max(), "m3/s", "most taken by all units"),
        "river_taken": variable(taken[at], "m3/s", "taken, along the river's curve", _ALONG),
    }


def _along_the_river(case: Case) -> np.ndarray:
    """The sample at each point of the river's duration curve."""
    order = np.argsort(case.resource.flow["discharge"].values, kind="stable")
    ranks: Floats = np.arange(len(order), dtype=float)
    return order[exceeded(ranks, case.inflow.weight[order], EXCEEDANCE).astype(np.intp)]


def _licence_findings(site: Site, resource: Resource) -> Iterator[Finding]:
    percentile = site.environmental_flow if isinstance(site.environmental_flow, str) else ""
    if site.head is None:
        if percentile or site.given("abstraction_share"):
            message = "The licence bears only on a plant under a head, and not on a rotor."
            yield Finding("info", "licence_unused", message, 'Add "head", or remove its keys.')
    elif percentile and not np.ptp(resource.flow["discharge"].values):
        yield Finding(
            "warning",
            "percentile_of_constant",
            f"The discharge never varies, so its {percentile} is all of it, and none may be taken.",
            'Give a record of the "discharge", or the "environmental_flow" in m3/s.',
        )
    elif percentile:
        yield Finding(
            "info",
            "hands_off_flow",
            "The hands-off flow, {percentile}, is {flow:m3/s}. The licensing body may put it at "
            "another figure.",
            values={"percentile": percentile, "flow": hands_off_flow(site, resource)},
        )


def _tide_findings(site: Site) -> Iterator[Finding]:
    if isinstance(site.head, Constant) and site.water.is_tidal:
        yield Finding(
            "warning",
            "constant_head_in_tide",
            "The head is taken to be {head:m} all the time, but a tide raises and lowers the water "
            "below it. If that is the head at low water, the energy is too high.",
            'Give a record of the "head" over a month or more.',
            values={"head": site.head.value},
        )


def _flood_findings(site: Site, resource: Resource) -> Iterator[Finding]:
    if not isinstance(site.head, Constant) or not site.water.is_inland:
        return
    highest, median = resource.flow["discharge"].values.max(), percentile_flow(resource, 0.5)
    if highest > _FLOOD * median:
        yield Finding(
            "warning" if site.head.value <= _LOW_HEAD else "info",
            "constant_head_in_flood",
            "The head is taken to be {head:m} at every flow, but the river floods to "
            "{highest:m3/s} from a median of {median:m3/s}. The tailwater then rises and takes "
            "head away, so the energy is likely to be too high.",
            'Write "head: {gross: ..., flood_head: ..., at_discharge: ...}".',
            values={"head": site.head.value, "highest": highest, "median": median},
        )


def _counted_twice(case: Case) -> Iterator[Finding]:
    if case.model.is_electrical and case.drivetrain < 1:
        yield Finding(
            "warning",
            "drivetrain_counted_twice",
            f"Its efficiency is already from water to wire, yet a further "
            f"{1 - case.drivetrain:.0%} is taken off for its gears and generator.",
            'Remove "bearing_efficiency" and "generator_efficiency".',
        )
