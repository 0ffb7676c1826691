"""The axes of a sweep, checked against the keys that they vary."""

from dataclasses import dataclass

from headrace.site.document import Key
from headrace.site.installation import Installation
from headrace.site.strict import Reading
from headrace.turbines.model import Model


@dataclass(frozen=True)
class Axis:
    """The values in SI that one key takes."""

    key: str
    values: tuple[float, ...]
    unit: str


def sweep_axes(
    installation: Installation, model: Model, context: Reading, faults: list[tuple[Key, str]]
) -> tuple[Axis, ...]:
    """The axes of the entry's sweep. Faults are added with keys from the entry down."""
    return ()
