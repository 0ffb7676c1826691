"""The findings: all of them, and those that could change the verdict."""

from dataclasses import dataclass

from headrace.output.report.view import View
from headrace.output.wording.sentences import statement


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
    contenders = {view.site["recommended"], view.site["runner_up"]} - {None}
    found = []
    for finding in view.findings:
        level, names = finding["level"], finding["turbines"]
        about = ", ".join(names)
        message, remedy = statement(finding, view.show), finding.get("remedy", "")
        if len(names) > 2 and set(names) == {turbine.name for turbine in view.turbines}:
            about = "Each turbine"
        is_close = not names or not contenders or bool(contenders.intersection(names))
        bears = level == "error" or (
            level == "warning" and is_close and finding.get("effect") != "none"
        )
        # What only the runner-up suffers from matters less than the rest.
        is_second = bool(names) and view.site["recommended"] not in names
        order = ("error", "warning", "info").index(level), not bears, is_second
        found.append((order, Remark(level, about, view.prose(message), view.prose(remedy), bears)))
    return [remark for _, remark in sorted(found, key=lambda pair: pair[0])]
