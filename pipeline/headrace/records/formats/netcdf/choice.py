"""Which variables of a NetCDF file give a series."""

import re
from dataclasses import dataclass

import xarray as xr

from headrace.common.errors import DataError, choices, quoted
from headrace.common.units import is_unit
from headrace.records.formats.netcdf.variables import (
    attribute,
    every_variable,
    time_variable,
    with_standard_name,
)
from headrace.site.series.forms import SERIES

# The ellipsoid lies up to 100 m from the surface, so a depth below it is not the water's.
WATER_DEPTH = r"sea_floor_depth(?:_below_(?:sea_surface|(?:mean_)?sea_level|geoid))?"
_STANDARD_NAMES = {
    "velocity": r"(?:surface_)?sea_water_speed",
    "direction": r"direction_of_sea_water_velocity|sea_water_(?:velocity_)?(?:to|from)_direction",
    "discharge": r"water_volume_transport_(?:in_river_channel|into_sea_water_from_rivers)",
    "depth": WATER_DEPTH,
}
_USUAL_NAMES = {
    "velocity": r"(?:water_|current_?|flow_)?(?:speed|spd|vel|velocity)|cspd|cs_300",
    "direction": r"(?:water_|current_?|flow_)?(?:direction|dir)|cdir|cd_310",
    "discharge": r".*",
    "depth": r"water_?depth|total_depth",
    "head": r"(?:gross_|net_)?head",
    "load": r"load|demand|power",
}
# How the eastward component's name turns into the northward one's.
_STANDARD_PAIRS = (("eastward", "northward"), ("_x_", "_y_"))
_EASTWARD = r"\w*eastward_sea_water_velocity\w*|\w*sea_water_x_velocity"
_USUAL_PAIRS = (
    *(("u", "v"), ("uo", "vo"), ("ucur", "vcur"), ("water_u", "water_v"), ("ua", "va")),
    *(("ubar", "vbar"), ("east", "north"), ("east_vel", "north_vel"), ("u_1205", "v_1206")),
)


@dataclass(frozen=True)
class VariableChoice:
    """A variable, or an eastward one with its `northward` partner."""

    variable: xr.DataArray
    northward: xr.DataArray | None = None

    @property
    def parts(self) -> list[xr.DataArray]:
        return [part for part in (self.variable, self.northward) if part is not None]

    @property
    def lacks_partner(self) -> bool:
        """Whether it is one component of a velocity, alone."""
        name, standard = str(self.variable.name).lower(), attribute(self.variable, "standard_name")
        is_part = re.search(r"(?:east|north)ward_|_[xy]_velocity", standard) or any(
            name in pair for pair in _USUAL_PAIRS
        )
        return self.northward is None and bool(is_part)

    def __str__(self) -> str:
        return " and ".join(str(part.name) for part in self.parts)


def candidates(dataset: xr.Dataset, series: str) -> list[VariableChoice]:
    """By standard names, or else by the usual names with a fitting unit."""
    standard = with_standard_name(dataset, _STANDARD_NAMES.get(series, "(?!)"))
    usual = [
        variable
        for variable in every_variable(dataset)
        if re.fullmatch(_USUAL_NAMES[series], str(variable.name).lower())
        and _could_be(variable, series)
    ]
    is_vector = series in ("velocity", "direction")
    for found in (
        _standard_pairs(dataset) if is_vector else [],
        [VariableChoice(variable) for variable in standard],
        _usual_pairs(dataset) if is_vector else [],
        [VariableChoice(variable) for variable in usual],
    ):
        if timed := [item for item in found if time_variable(dataset, item.variable) is not None]:
            return timed
    return []


def chosen(dataset: xr.Dataset, series: str, column: str | None) -> VariableChoice:
    """The one candidate, or what `column` names. A component of a velocity brings its partner."""
    found = _named(dataset, series, column) if column else candidates(dataset, series)
    if len(found) == 1:
        return found[0]
    if found:
        names = choices(item.variable.name for item in found)
        raise DataError(f'several variables could be the {series}; add "column", one of: {names}')
    timed = [v.name for v in dataset.data_vars.values() if time_variable(dataset, v) is not None]
    if not timed:
        raise DataError('none of its variables runs along times in a unit such as "days since"')
    fault = f"it has no variable {quoted(column)}" if column else f"nothing in it is a {series}"
    raise DataError(f'{fault}; give as "column" one of: {choices(timed)}')


def direction_beside(dataset: xr.Dataset, speed: xr.DataArray) -> xr.DataArray | None:
    """The one direction that has the shape of a speed."""
    found = with_standard_name(dataset, _STANDARD_NAMES["direction"]) or [
        variable
        for variable in every_variable(dataset)
        if re.fullmatch(_USUAL_NAMES["direction"], str(variable.name).lower())
        and _could_be(variable, "direction")
    ]
    found = [variable for variable in found if variable.sizes == speed.sizes]
    return found[0] if len(found) == 1 else None


def _named(dataset: xr.Dataset, series: str, column: str) -> list[VariableChoice]:
    name = column.strip().lower()
    variables = list(every_variable(dataset))
    named = (
        [v for v in variables if v.name == column]
        or [v for v in variables if str(v.name).lower() == name]
        or [
            v
            for v in variables
            if name in (attribute(v, "standard_name").lower(), attribute(v, "long_name").lower())
        ]
    )
    is_vector = series in ("velocity", "direction")
    pairs = _standard_pairs(dataset) + _usual_pairs(dataset) if is_vector else []
    partnered = {part.name: pair for pair in reversed(pairs) for part in pair.parts}
    return [partnered.get(variable.name, VariableChoice(variable)) for variable in named]


def _could_be(variable: xr.DataArray, series: str) -> bool:
    about = f"{attribute(variable, 'standard_name')} {attribute(variable, 'long_name')}"
    if re.search(r"(?i)wind|wave|sound|platform|error|uncertain|\bice|_ice", about):
        return False
    if "ellipsoid" in about:
        return False
    unit = attribute(variable, "units")
    return is_unit(unit, SERIES[series].dimension) if unit else series != "discharge"


def _standard_pairs(dataset: xr.Dataset) -> list[VariableChoice]:
    pairs = []
    for east in with_standard_name(dataset, _EASTWARD):
        name = attribute(east, "standard_name")
        partner = name
        for old, new in _STANDARD_PAIRS:
            partner = partner.replace(old, new)
        # Several instruments can share the names; their components come in the same order.
        easts, norths = (
            {v.name: v for v in with_standard_name(dataset, wanted) if v.sizes == east.sizes}
            for wanted in (name, partner)
        )
        if len(easts) == len(norths):
            rank = sorted(easts, key=str).index(east.name)
            pairs.append(VariableChoice(east, norths[sorted(norths, key=str)[rank]]))
    return pairs


def _usual_pairs(dataset: xr.Dataset) -> list[VariableChoice]:
    named = {str(v.name).lower(): v for v in every_variable(dataset) if _could_be(v, "velocity")}
    return [
        VariableChoice(named[east], named[north])
        for east, north in _USUAL_PAIRS
        if east in named and north in named and named[east].sizes == named[north].sizes
    ]
