"""The findings: all of them, and those that could change the verdict."""

from dataclasses import dataclass

from headrace.common.findings import bears_on_verdict
from headrace.output.display import statement
from headrace.output.report.view import View


@dataclass(frozen=True)
class Remark:
    """A finding, with the turbines that it is about and its remedy set apart."""

    level: str
    about: str
    message: str
    remedy: str
    bears_on_verdict: bool


def remarks(view: View) -> list[Remark]:
    """Every finding: errors first, and among the warnings those that bear on the verdict."""
    found = []
    for finding in view.findings:
        level, names = finding["level"], finding["turbines"]
        about = ", ".join(names)
        message, remedy = statement(finding, view.show), finding.get("remedy", "")
        if len(names) > 2 and set(names) == {turbine.name for turbine in view.turbines}:
            about = "Each turbine"
        bears = bears_on_verdict(finding, view.site["recommended"])
        # With nothing recommended, what rules the designs out comes first.
        is_fatal = finding.get("effect") in ("rules_out", "unsound")
        order = level != "error", not bears, not is_fatal, level == "info"
        found.append((order, Remark(level, about, view.prose(message), view.prose(remedy), bears)))
    return [remark for _, remark in sorted(found, key=lambda pair: pair[0])]
