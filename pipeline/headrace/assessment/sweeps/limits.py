"""What puts a design out: the user's limits, and the findings that rule it out."""

from collections.abc import Iterator, Mapping

import numpy as np

from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.load_cases import load_cases
from headrace.assessment.supports.loads import with_control
from headrace.assessment.sweeps.designs import Trials
from headrace.assessment.sweeps.ranking import TIE
from headrace.assessment.sweeps.trial import Family
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.common.text import listed, worded
from headrace.site.blocks.installation import Limits

# By a finding's code, the words that follow a count of the designs that it ruled out.
_RULED_OUT = {
    "rotor_does_not_fit": "too large for the depth",
    "bed_clearance": "too near the bed",
    "surface_clearance": "too near the surface",
    "wider_than_channel": "wider than the channel",
    "units_overlap": "whose units overlap",
    "bases_overlap": "whose bases overlap",
    "moorings_overlap": "whose moorings clash",
    "base_reaches_rotor": "whose base reaches the rotor",
    "more_than_water_carries": "taking more than the water carries",
    "above_available_power": "giving more than the falling water has",
}


def breaches(trials: Trials, limits: Limits) -> Iterator[tuple[str, Flags]]:
    """Each way to be infeasible, in words that follow a count, and the designs that are."""
    for code, designs in trials.ruled_out.items():
        yield _RULED_OUT.get(code, f"with the finding {code}"), designs
    yield "without any energy", trials.figures["mean_power"] == 0
    yield from _over_limits(trials.figures, limits)


def _over_limits(figures: Mapping[str, Floats], limits: Limits) -> Iterator[tuple[str, Flags]]:
    for name in ("anchor_load", "design_load"):
        if (most := getattr(limits, f"max_{name}")) is not None:
            words = worded(f"over the {name.replace('_', ' ')} of {{most:kN}}", most=most / 1000)
            yield words, figures[name] > most * (1 + TIE)
    if limits.min_capacity_factor is not None:
        words = worded(f"under the capacity factor of {limits.min_capacity_factor * 100:.4g}%")
        yield words, figures["capacity_factor"] < limits.min_capacity_factor * (1 - TIE)
        yield (
            'without the "rated_power" that a capacity factor needs',
            np.isnan(figures["capacity_factor"]),
        )


def has_own_limits(limits: Limits) -> bool:
    """Whether a limit is set on a figure. The clearances are checked with the rotor's fit."""
    keys = ("max_anchor_load", "max_design_load", "min_capacity_factor")
    return any(map(limits.given, keys))


def entry_findings(case: Case, limits: Limits, *, has_best: bool) -> Iterator[Finding]:
    """How the entry that is assessed stands to its `limits`."""
    figures = {name: np.asarray(item) for name, item in Family(case).alone({}).figures.items()}
    if broken := [words for words, is_out in _over_limits(figures, limits) if is_out]:
        message = "The entry as written, whose figures are given, is " + listed(broken) + "."
        remedy = 'Change it, or its "limits".'
        if has_best:
            message += " The sweep's best design keeps to its limits."
            remedy = "Remove the swept keys from the entry to assess that."
        yield Finding("warning", "entry_outside_limits", message, remedy, effect="rules_out")
    if limits.max_anchor_load is not None and limits.max_design_load is None:
        load = load_cases(*with_control(case, case.installation.control)).design_load
        if load > limits.max_anchor_load * (1 + TIE):
            yield Finding(
                "warning",
                "limit_is_not_design_load",
                "Its support is sized for a design load of {load:kN}. The limit of {limit:kN} is "
                "on the anchor load, which is only the load at the highest speed in the flow.",
                'Give "max_design_load" to limit what the support has to hold.',
                values={"load": load / 1000, "limit": limits.max_anchor_load / 1000},
            )
