"""The water as a turbine model sees it."""

import numpy as np
from numpy.typing import ArrayLike

from headrace.common.errors import MissingInputError
from headrace.common.numeric import Floats, exceeded

VARIABLES = ("speed", "head", "discharge", "depth", "direction")
# The variables that can drive a turbine.
DRIVER_UNITS = {"speed": "m/s", "head": "m", "discharge": "m3/s"}


class Flow:
    """Samples of the flow at one unit: read-only arrays of one length, in SI.

    Asking for a variable that the site lacks skips the turbine, so test an optional one with
    `has`. A scalar stands for every sample.
    """

    def __init__(
        self, *, density: float = 1000.0, weight: ArrayLike | None = None, **variables: ArrayLike
    ) -> None:
        if not variables or not set(variables) <= set(VARIABLES):
            raise TypeError(f"Flow takes one or more of: {', '.join(VARIABLES)}")
        arrays = {name: np.atleast_1d(np.asarray(item, float)) for name, item in variables.items()}
        share = np.asarray(1.0 if weight is None else weight, float)
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()), share.shape)
        self._arrays = {name: _sealed(array, shape) for name, array in arrays.items()}
        self._weight = _sealed(share / shape[0] if weight is None else share, shape)
        self._density = density

    def __len__(self) -> int:
        return len(self._weight)

    def __getitem__(self, name: str) -> Floats:
        if name not in self._arrays:
            key = "velocity" if name == "speed" else name
            raise MissingInputError(f'it needs a {key}; add "{key}" to the site')
        return self._arrays[name]

    def has(self, name: str) -> bool:
        """Whether the site gives this variable."""
        return name in self._arrays

    def replace(self, **variables: ArrayLike) -> "Flow":
        """The same samples with other values for some variables."""
        return Flow(density=self._density, weight=self._weight, **{**self._arrays, **variables})

    @property
    def density(self) -> float:
        """The water's density in kg/m³."""
        return self._density

    @property
    def speed(self) -> Floats:
        """The undisturbed speed over the rotor's area in m/s, never negative."""
        return self["speed"]

    @property
    def head(self) -> Floats:
        """The fall across the plant in m, never negative."""
        return self["head"]

    @property
    def discharge(self) -> Floats:
        """The discharge in m³/s. Under a head, it is one unit's share of what may be taken."""
        return self["discharge"]

    @property
    def depth(self) -> Floats:
        """The water's depth in m."""
        return self["depth"]

    @property
    def direction(self) -> Floats:
        """Where the water goes, in degrees clockwise from north."""
        return self["direction"]

    @property
    def weight(self) -> Floats:
        """The share of a long-term year that each sample stands for. `compute` must not use it."""
        return self._weight

    def mean(self, values: ArrayLike) -> float:
        """The long-term mean of one value for each sample."""
        return float(np.dot(self._weight, np.broadcast_to(np.asarray(values), self._weight.shape)))

    def exceeded(self, name: str, share: float) -> float:
        """The value of a variable that is exceeded for this share of the time."""
        return float(exceeded(self[name], self._weight, share))


def _sealed(values: Floats, shape: tuple[int, ...]) -> Floats:
    """A view that cannot be made writable again, since every turbine is shown the same memory."""
    return np.broadcast_to(np.asarray(np.atleast_1d(values).data.toreadonly()), shape)
