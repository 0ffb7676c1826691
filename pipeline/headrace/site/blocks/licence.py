"""The keys of a licence to take water."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from headrace.common import units
from headrace.common.errors import quoted
from headrace.site.fields.quantities import Quantity

_PERCENTILE = re.compile(r"\s*Q\s*_?(\d+(?:[.,]\d+)?)\s*%?\s*", re.IGNORECASE)


def _is_percentile(value: object) -> bool:
    return isinstance(value, str) and value.strip().upper().startswith("Q")


def _percentile_or_flow(value: object, as_flow: ValidatorFunctionWrapHandler) -> object:
    if not _is_percentile(value):
        return as_flow(value)
    found = _PERCENTILE.fullmatch(str(value))
    percent = float(found[1].replace(",", ".")) if found else 0
    if not 0 < percent <= 100:
        raise ValueError(
            f"{quoted(value)} is not a percentile; write Q95 for the flow that is exceeded 95% of "
            'the time, or give a discharge such as "0.5 m3/s"'
        )
    return f"Q{percent:g}"


HandsOffFlow = Annotated[
    float | str, Quantity(units.DISCHARGE, least=0), WrapValidator(_percentile_or_flow)
]
AbstractionShare = Annotated[float, Quantity(units.RATIO, above=0, most=1)]


def exceedance_of(percentile: str) -> float:
    """The share of the time for which a flow such as "Q95" is exceeded."""
    return float(percentile.removeprefix("Q")) / 100


def licence_faults(data: Mapping[str, Any]) -> Iterator[tuple[tuple[str], str]]:
    """Terms that are a part of a discharge which the site does not give."""
    if data.get("discharge") is not None:
        return
    message = 'is a part of the river\'s flow; add "discharge", or remove it'
    if _is_percentile(data.get("environmental_flow")):
        yield ("environmental_flow",), message
    if "abstraction_share" in data:
        yield ("abstraction_share",), message
