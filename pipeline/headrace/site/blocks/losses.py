"""The keys for losses, which may vary by month."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import PlainValidator

from headrace.common import units
from headrace.common.errors import quoted, suggest
from headrace.common.numeric import MONTH_NAMES
from headrace.site.fields.quantities import Quantity

_SHARE = Quantity(units.RATIO, least=0, most=1)
MONTHS = {
    spelling: index
    for index, name in enumerate(MONTH_NAMES)
    for spelling in (name.lower(), name[:3].lower(), str(index + 1))
}


def _loss(value: object) -> float | tuple[float, ...]:
    if isinstance(value, Mapping):
        shares: dict[int, float] = {}
        for month, share in value.items():
            index = MONTHS.get(str(month).lower())
            if index is None:
                names = [name[:3].lower() for name in MONTH_NAMES]
                raise ValueError(f"{quoted(month)} is not a month; {suggest(month, names)}")
            if index in shares:
                raise ValueError(f"{MONTH_NAMES[index]} is given twice; keep one")
            shares[index] = _SHARE.parse(share)
        return tuple(shares.get(index, 0.0) for index in range(12))
    if isinstance(value, list | tuple):
        if len(value) != 12:
            raise ValueError(f"this list has {len(value)} values; give 12, from January")
        return tuple(map(_SHARE.parse, value))
    return _SHARE.parse(value)


_Written = float | str
Loss = Annotated[
    float | tuple[float, ...],
    PlainValidator(_loss, json_schema_input_type=_Written | list[_Written] | dict[str, _Written]),
]
