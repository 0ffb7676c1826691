"""A model's key that holds a table, read and converted while the site file is checked."""

from dataclasses import dataclass
from typing import Any

from pydantic import GetCoreSchemaHandler, PrivateAttr
from pydantic_core import CoreSchema, core_schema

from headrace.common.errors import DataError
from headrace.common.numeric import Floats
from headrace.records.curves import Column, read_table
from headrace.records.series import TableData
from headrace.site.series.files import Table


class Curve(Table):
    """A table of a turbine's performance, in a file or written out."""

    _data: TableData = PrivateAttr()

    def __getitem__(self, column: str) -> Floats:
        """A column in SI, in the order of its rows."""
        return self._data.numbers[column]

    def has(self, column: str) -> bool:
        """Whether an optional column is there."""
        return column in self._data.numbers


def curve_data(curve: Curve) -> TableData:
    """What was read, with its source and findings."""
    return curve._data


@dataclass(frozen=True, init=False)
class Columns:
    """Names a curve's columns: `curve: Annotated[Curve, Columns(Column(...), ...)]`."""

    columns: tuple[Column, ...]

    def __init__(self, *columns: Column) -> None:
        object.__setattr__(self, "columns", columns)

    def _read(self, curve: Curve) -> Curve:
        try:
            curve._data = read_table(curve, self.columns)
        except DataError as error:
            raise ValueError(str(error)) from error
        return curve

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._read, handler(source))
