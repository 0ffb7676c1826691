"""Findings: how any stage says that a number rests on something weak."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from typing import Any, Literal

from headrace.common.text import joined, stored_parts, worded

Level = Literal["info", "warning", "error"]
# What a finding does to a design, from the least to the most. With "doubt" the verdict cannot be
# "go". An "unsound" design also loses to any sound rival, and one that is ruled out is not built.
Effect = Literal["none", "doubt", "unsound", "rules_out"]

# A share of the energy above which something weak could change a decision, and so is a warning.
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
        """The message and then the remedy."""
        return joined(" ", filter(None, (self.message, self.remedy)))


def finding_row(finding: Finding, turbines: Sequence[str] = ()) -> dict[str, Any]:
    """A finding as the results and the summary hold it. Its "message" says all, in SI."""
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


def bears_on_verdict(row: Mapping[str, Any], recommended: str | None) -> bool:
    """Whether a stored finding is an error, or a doubt about the site or the chosen turbine."""
    effect = row.get("effect", "none" if row["level"] == "info" else "doubt")
    is_about_it = not (row["turbines"] and recommended) or recommended in row["turbines"]
    return bool(row["level"] == "error" or (effect != "none" and is_about_it))
