"""A block's keys as a flat list, each marked as given or default, for the record of a run."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from pydantic import BaseModel

from headrace.site.fields.quantities import quantity_of
from headrace.site.fields.sums import CostItem
from headrace.site.schema import Site
from headrace.site.series.forms import SERIES, Constant, Measured, Rated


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
        value, name = getattr(block, key), prefix + key
        if name in skip or value is None or (isinstance(value, tuple | dict) and not value):
            continue
        quantity = SERIES[key] if isinstance(value, Constant) else quantity_of(field)
        value = value.value if isinstance(value, Constant) else value
        if isinstance(value, BaseModel):
            yield from settings(value, turbine, skip, f"{name}.")
            continue
        unit = quantity.dimension.unit if quantity else ""
        about = " ".join((field.description or "").split())
        yield Setting(turbine, name, _plain(value), unit, key in block.model_fields_set, about)


def site_settings(site: Site, *, has_profile: bool, has_ice: bool) -> Iterator[Setting]:
    """The site's own keys, less the defaults that had no effect."""
    idle = _idle_keys(site) | (set() if has_profile else {"shear_exponent"})
    idle |= set() if has_ice else {f"{name}.ice" for name in SERIES}
    idle.add("demand.load.ice")
    skip = ("format", "turbines", "velocity.measured_at", "velocity.shear_exponent")
    for setting in settings(site, skip=skip):
        if setting.key == "losses":
            for name, loss in site.losses.items():
                about = "The share of the energy that is lost."
                yield Setting("", f"losses.{name}", _plain(loss), "1", True, about)
        elif setting.key == "measured_at" and isinstance(setting.value, float):
            yield replace(setting, unit="m")
        elif setting.given or setting.key not in idle:
            yield setting


def _idle_keys(site: Site) -> set[str]:
    idle = {
        "measured_at": site.velocity is None,
        "long_term": not isinstance(site.velocity, Measured | Rated) or not site.water.is_tidal,
        "uncertainty.speed": site.velocity is None,
        "uncertainty.head": site.head is None,
        "uncertainty.discharge": site.discharge is None,
        "abstraction_share": site.head is None or site.discharge is None,
        "environmental_flow": site.head is None or site.discharge is None,
    }
    for name in SERIES:
        idle[f"{name}.degree"] = getattr(getattr(site, name), "fit", None) != "polynomial"
    return {key for key, is_idle in idle.items() if is_idle}


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return _plain({key: item for key, item in value if item is not None})
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        if all(isinstance(item, CostItem) for item in value):
            return "; ".join(map(str, value))
        return [_plain(item) for item in value] if len(value) <= 100 else f"{len(value):,} values"
    return value if value is None or isinstance(value, int | float | str) else str(value)
