"""The keys that say where a site is."""

import re
from functools import partial
from typing import Annotated

from pydantic import BeforeValidator

from headrace.common import units
from headrace.common.errors import quoted
from headrace.site.fields.quantities import Quantity
from headrace.site.fields.strict import Strict

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+−]?){_PART} ?(?:[°º]|deg)? ?(?:(?<!\d){_PART} ?['′’]? ?"
    rf"""(?:(?<!\d){_PART} ?(?:["″”]|'')?)?)? ?([NSEW]?)""",
    re.IGNORECASE,
)


def _degrees(sides: str, value: object) -> object:
    """Such as "61.2 N" or "149°54'W" in degrees. `sides` are the letters for plus and minus."""
    found = _ANGLE.fullmatch(" ".join(value.split())) if isinstance(value, str) else None
    if found is None:
        return value
    before, sign, *parts, after = found.groups()
    side = (before + after).upper()
    if side not in ("", *sides) or (side and sign):
        raise ValueError(f"{quoted(value)} does not fit; give {' or '.join(sides)}, or a sign")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if max(minutes, seconds) >= 60:
        raise ValueError(f"{quoted(value)} has 60 or more minutes or seconds; give plain degrees")
    is_negative = side == sides[1] or sign in ("-", "−")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


Latitude = Annotated[
    float, Quantity(units.BEARING, least=-90, most=90), BeforeValidator(partial(_degrees, "NS"))
]
Longitude = Annotated[
    float, Quantity(units.BEARING, least=-180, most=360), BeforeValidator(partial(_degrees, "EW"))
]


class Location(Strict):
    """Where the site is."""

    latitude: Latitude
    """Degrees north, or such as 61°12'N."""
    longitude: Longitude | None = None
    """Degrees east, or such as 149.9 W."""
