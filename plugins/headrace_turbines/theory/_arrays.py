"""Arguments as float arrays that are known to be in range."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]


def within(values: ArrayLike, name: str, least: float = 0.0, most: float = np.inf) -> Floats:
    """The values, if all are from `least` to `most`."""
    array = np.asarray(values, float)
    if array.size and not (array.min() >= least and array.max() <= most):
        bounds = f"at least {least:g}" if most == np.inf else f"from {least:g} to {most:g}"
        raise ValueError(f"{name} must be {bounds}")
    return array


def positive(values: ArrayLike, name: str) -> Floats:
    """The values, if all are above zero."""
    array = np.asarray(values, float)
    if array.size and not array.min() > 0:
        raise ValueError(f"{name} must be above 0")
    return array
