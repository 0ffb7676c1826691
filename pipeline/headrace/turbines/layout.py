"""A layout, checked against the rotor that it places."""

from collections.abc import Iterator

from headrace.site.blocks.installation import Installation
from headrace.site.reading.document import Key
from headrace.turbines.model import Model, Rotor, has_placeholder_diameter


def layout_faults(installation: Installation, model: Model) -> Iterator[tuple[Key, str]]:
    """Overlapping rotors. A diameter that follows from the site is checked when it is known."""
    layout = installation.layout
    if layout is None or not isinstance(model, Rotor):
        return
    is_swept = "diameter" in (installation.sweep or ())
    is_known = model.given("diameter") or not (has_placeholder_diameter(model) or is_swept)
    if is_known and (overlap := layout.overlap(installation.count, model.diameter)):
        yield ("layout",), overlap
