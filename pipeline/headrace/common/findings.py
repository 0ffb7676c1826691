"""Findings: how a stage reports an assumption, an extrapolation or a failure."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from typing import Any, Literal

from headrace.common.text import joined, stored_parts, worded

Level = Literal["info", "warning", "error"]
# A finding's effect on a design, in rising order. "doubt" prevents a verdict of "go". An "unsound"
# design also ranks below every sound one, and one that is ruled out is never recommended.
Effect = Literal["none", "doubt", "unsound", "rules_out"]

# Above this share of the energy, a weakness could change a decision, and so is a warning.
MATERIAL = 0.05


@dataclass(frozen=True)
class Finding:
    """Something that was assumed, dropped, extrapolated or broken.

    `code` is a stable snake_case name for scripts. `message` is whole sentences of plain text for
    any reader, and `remedy` tells the author of the site file what to do about it. With `values`,
    the message is a template such as "It is {depth:m} deep.", whose figures each output shows in
    its reader's units. The `effect` is by default "none" for a note, and else "doubt".
    """

    level: Level
    code: str
    message: str
    remedy: str = ""
    _: KW_ONLY
    effect: Effect | None = None
    values: InitVar[Mapping[str, object] | None] = None

    def __post_init__(self, values: Mapping[str, object] | None) -> None:
        if values is not None:
            object.__setattr__(self, "message", worded(self.message, **values))
        if self.effect is None:
            object.__setattr__(self, "effect", "none" if self.level == "info" else "doubt")

    @property
    def text(self) -> str:
        return joined(" ", filter(None, (self.message, self.remedy)))


def level_if(is_warning: object) -> Level:
    return "warning" if is_warning else "info"


def finding_row(finding: Finding, turbines: Sequence[str] = ()) -> dict[str, Any]:
    """A finding as the results and the summary store it. Its "message" is the full text in SI."""
    about = f"{', '.join(turbines)}: " if turbines else ""
    return {
        "level": finding.level,
        "code": finding.code,
        "message": f"{about}{finding.text}",
        "turbines": list(turbines),
        "parts": stored_parts(finding.message),
        "remedy": finding.remedy,
        "effect": finding.effect,
    }


def affects_verdict(row: Mapping[str, Any], recommended: str | None) -> bool:
    """Whether a stored finding is an error, or an open warning on the site or its best turbine."""
    effect = row.get("effect", "none" if row["level"] == "info" else "doubt")
    is_about_it = not (row["turbines"] and recommended) or recommended in row["turbines"]
    return bool(row["level"] == "error" or (effect != "none" and is_about_it))
