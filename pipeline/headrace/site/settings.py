"""A block's keys as a flat list, each marked as given or default, for the record of a run."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from pydantic import BaseModel

from headrace.site.quantities import quantity_of


@dataclass(frozen=True)
class Setting:
    """One resolved key. `turbine` is empty for a key of the site. A number is in `unit`."""

    turbine: str
    key: str
    value: object
    unit: str
    given: bool
    description: str


def settings(
    block: BaseModel, turbine: str = "", skip: Collection[str] = (), prefix: str = ""
) -> Iterator[Setting]:
    """Every key of `block` that has a value, through its nested blocks."""
    for key, field in type(block).model_fields.items():
        value = getattr(block, key)
        if key in skip or value is None:
            continue
        if isinstance(value, BaseModel):
            yield from settings(value, turbine, prefix=f"{prefix}{key}.")
            continue
        quantity = quantity_of(field)
        unit = quantity.dimension.unit if quantity else ""
        if value not in ((), {}):
            given = key in block.model_fields_set
            yield Setting(
                turbine, prefix + key, _plain(value), unit, given, field.description or ""
            )


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return _plain({key: item for key, item in value if item is not None})
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value] if len(value) <= 100 else f"{len(value):,} values"
    return value if value is None or isinstance(value, int | float | str) else str(value)
