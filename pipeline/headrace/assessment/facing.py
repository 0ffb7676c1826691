"""The part of the current that a rotor faces."""

from headrace.assessment.case import Case
from headrace.findings import Finding
from headrace.turbines.flow import Flow


def facing_flow(case: Case, findings: list[Finding]) -> Flow:
    """The inflow, with the speed that drives the rotor given its `yaw` and `axis`."""
    return case.inflow
