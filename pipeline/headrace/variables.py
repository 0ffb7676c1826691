"""The form in which every stage hands its figures to the results Dataset."""

from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

# Only some of the supported versions of xarray make this class generic.
Variable: TypeAlias = "xr.Variable[Any]"  # type: ignore[type-arg, unused-ignore]
Variables: TypeAlias = dict[str, Variable]


def variable(
    value: ArrayLike | None, units: str, description: str, dims: tuple[str, ...] = ()
) -> Variable:
    """A number or an array with its units. None, for what does not apply, is stored as NaN."""
    data = np.asarray(np.nan if value is None else value)
    # Without fastpath, xarray sends each array of strings through pandas.
    return xr.Variable(dims, data, {"units": units, "long_name": description}, fastpath=True)


def labelled(array: "xr.DataArray | Variable", units: str, description: str) -> Variable:
    """The result of a reduction, along the dimensions that it has left."""
    return variable(array.values, units, description, tuple(map(str, array.dims)))


def text(value: str | list[str], description: str, dims: tuple[str, ...] = ()) -> Variable:
    """A string or a list of strings. What does not apply is the empty string."""
    return variable(np.array(value, dtype=object), "1", description, dims)
