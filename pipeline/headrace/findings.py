"""Findings: how any stage says that a number rests on something weak."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Level = Literal["info", "warning", "error"]

# A share of the energy above which something weak could change a decision, and so is a warning.
MATERIAL = 0.05


@dataclass(frozen=True)
class Finding:
    """Something that was assumed, dropped, extrapolated or broken.

    `code` is a stable snake_case name for scripts. `message` is whole sentences of plain text
    for a project developer.
    """

    level: Level
    code: str
    message: str


def percent(share: float) -> str:
    """A share for a message, never rounded to a false 0% or 100%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1 - 1e-9:
        return "over 99.9%"
    return f"{share:.1%}"


def listed(words: Sequence[str]) -> str:
    """The words as a sentence lists them: "a, b and c"."""
    return " and ".join(part for part in (", ".join(words[:-1]), *words[-1:]) if part)
