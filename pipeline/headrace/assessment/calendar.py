"""Energy by month and by year, firm power, and spells without power."""

from headrace.assessment.case import Case
from headrace.assessment.production import Production
from headrace.findings import Finding
from headrace.variables import Variables


def calendar_figures(case: Case, production: Production, findings: list[Finding]) -> Variables:
    """The turbine's figures through time."""
    return {}
