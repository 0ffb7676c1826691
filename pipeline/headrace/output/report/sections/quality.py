"""The findings, worded and ordered for the report."""

from dataclasses import dataclass

from headrace.common.findings import affects_verdict
from headrace.output.display import statement
from headrace.output.report.view import View


@dataclass(frozen=True)
class Remark:
    """A finding, with the turbines that it is about and its remedy set apart."""

    level: str
    about: str
    message: str
    remedy: str
    affects_verdict: bool


def remarks(view: View) -> list[Remark]:
    """Every finding: errors first, then the warnings that affect the verdict."""
    found = []
    for finding in view.findings:
        level, names = finding["level"], finding["turbines"]
        about = ", ".join(names)
        message, remedy = statement(finding, view.show), finding.get("remedy", "")
        if len(names) > 2 and set(names) == {turbine.name for turbine in view.turbines}:
            about = "Each turbine"
        is_open = affects_verdict(finding, view.site["recommended"])
        # With nothing recommended, what rules the designs out comes first.
        is_fatal = finding.get("effect") in ("rules_out", "unsound")
        order = level != "error", not is_open, not is_fatal, level == "info"
        found.append(
            (order, Remark(level, about, view.prose(message), view.prose(remedy), is_open))
        )
    return [remark for _, remark in sorted(found, key=lambda pair: pair[0])]
