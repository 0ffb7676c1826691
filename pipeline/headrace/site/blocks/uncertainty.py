"""The keys that set the size of each source of uncertainty, and the list of annual peaks."""

from typing import Annotated

from pydantic import BeforeValidator

from headrace.common.units import RATIO
from headrace.site.fields.quantities import Fraction, Quantity
from headrace.site.fields.strict import Strict
from headrace.site.series.files import Table


def _as_table(value: object) -> object:
    if not isinstance(value, list | tuple):
        return value
    return {"points": [row if isinstance(row, list | tuple) else [row] for row in value]}


Peaks = Annotated[
    Table, BeforeValidator(_as_table, json_schema_input_type=Table | list[float | str])
]


class Uncertainty(Strict):
    """Standard uncertainties, each as a share of its quantity."""

    speed: Fraction = 0.03
    """Of the speed, from its measurement and from its transfer to the rotor."""
    discharge: Fraction = 0.05
    """Of the discharge, where it drives a turbine or a rating."""
    head: Fraction = 0.03
    """Of the head."""
    rating: Fraction | None = None
    """Of a speed or head from a rating. Default: the scatter of its rows, and at least 5%."""
    estimates: Fraction | None = None
    """Of the energy, in place of all that starting points and an extension add. Default: theirs."""
    performance: Fraction = 0.05
    """Of the energy that the turbine makes of a known flow."""
    year_to_year: Fraction | None = None
    """Of one year's energy. Default: from the record's days and years, or by the kind of site."""
    persistence: Annotated[float, Quantity(RATIO, least=0, most=0.9)] | None = None
    """The correlation of one year's energy with the next, so no share. Default: from the record,
    and about 0.3 for a river."""
    record_length: Fraction | None = None
    """Of the long-term energy, since the record is finite. Default: from its length."""
