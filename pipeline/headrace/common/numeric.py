"""Array types, constants and weighted statistics that every stage shares."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from headrace.common.unit_table import SIZE, YEAR

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Times: TypeAlias = NDArray[np.datetime64]

GRAVITY = 9.80665
MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
KILOWATT_HOUR = SIZE["kWh"]
# Microseconds reach back before 1678, where nanoseconds stop.
TIME_TYPE = np.dtype("datetime64[us]")


def annual_kwh(mean_power: float) -> float:
    """The energy in kWh of a mean power in W, over a year of 8,766 hours."""
    return mean_power * YEAR / KILOWATT_HOUR


def seconds(time: Times) -> Floats:
    """Seconds since 1970."""
    return time.astype(TIME_TYPE, copy=False).view(np.int64) / 1e6


def month_index(time: Times) -> NDArray[np.int8]:
    """The calendar month of each time, from 0 for January."""
    return (time.astype("datetime64[M]").view(np.int64) % 12).astype(np.int8)


def exceeded(values: Floats, weight: Floats, share: ArrayLike) -> Floats:
    """The value that is reached or exceeded for each `share` of the total weight."""
    if not weight.all():
        values, weight = values[weight > 0], weight[weight > 0]
    order = np.argsort(values)[::-1]
    reached = np.cumsum(weight[order])
    position = np.searchsorted(reached, np.asarray(share) * reached[-1] * (1 - 1e-12))
    return np.asarray(values[order[np.minimum(position, len(order) - 1)]])
