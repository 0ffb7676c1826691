"""P50, P90 and the share of each source of uncertainty."""

from headrace.assessment.case import Case
from headrace.assessment.production import Production
from headrace.findings import Finding
from headrace.variables import Variables


def uncertainty_figures(case: Case, production: Production, findings: list[Finding]) -> Variables:
    """The turbine's uncertainty."""
    return {}
