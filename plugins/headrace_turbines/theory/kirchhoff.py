"""The modified Kirchhoff flow: a plane stream that crosses a porous plate at one angle.

Gorban, Gorlov and Silantyev (2001), whose equation numbers are used unless another year is given,
and Gorban, Braverman and Silantyev (2002). The plate runs from z = -i to z = i, and the stream
goes along x at unit speed. `angle` is the pitch angle in radians: 0 is a solid plate and π/2 is
no plate at all. `t` is a point of the papers' auxiliary plane, with Im t ≥ 0: the plate is
-1 < t < 1, and the rest of the real axis is the free boundary.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from headrace_turbines.theory._arrays import Floats, within

Complexes: TypeAlias = NDArray[np.complex128]


def efficiency(angle: ArrayLike) -> Floats:
    """The power that the plate takes, over the flux through its width: eq. 23."""
    angle = _angles(angle)
    taken = angle / 2 - _moments(angle, 3) * np.sin(angle)
    return np.maximum(taken, 0) / _moments(angle, 0)


def through_flow(angle: ArrayLike) -> Floats:
    """The share s of the oncoming stream that crosses the plate: eq. 14."""
    angle = _angles(angle)
    return angle / (2 * _moments(angle, 0))


def thrust_coefficient(angle: ArrayLike) -> Floats:
    """The pressure jump of eq. 16, integrated over the plate, over ½ρV² on its width.

    The papers do not give it. At an angle of 0 it is Kirchhoff's drag, 2π/(π + 4).
    """
    angle = _angles(angle)
    return 1 - _moments(angle, 2) / _moments(angle, 0)


@cache
def best_angle() -> float:
    """The pitch angle in radians of the highest efficiency. The papers' 3π/8 is a row near it."""
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda angle: -float(efficiency(angle)), bounds=(0, math.pi / 2), options={"xatol": 1e-8}
    )
    return float(found.x)


def plate_speed(angle: ArrayLike, position: ArrayLike) -> Floats:
    """The speed on the plate's upstream face, over the stream's: eq. 12.

    `position` runs from -1 to 1 across the plate.
    """
    distance = np.abs(within(position, "position", -1, 1))
    return np.asarray(np.vectorize(_speed_at, otypes=[float])(_angles(angle), distance))


def plate_pressure(angle: ArrayLike, position: ArrayLike) -> Floats:
    """The pressure jump across the plate, over ½ρV²: eq. 16."""
    return 1 - plate_speed(angle, position) ** 2


def centre_of_pressure(angle: ArrayLike) -> Floats:
    """Where the load on one half of the plate acts, as a share of the half-width.

    It is NaN at π/2, where there is no load.
    """
    return np.asarray(np.vectorize(_centre, otypes=[float])(_angles(angle)))


def uniform_flow_efficiency(share: ArrayLike) -> Floats:
    """s - s³, for a `share` s that crosses the plate evenly and squarely (2002, section 4).

    Its maximum, 2/(3√3) at s = 1/√3, bounds every plate with the stream's pressure behind it.
    """
    share = within(share, "share", 0, 1)
    return share - share**3


def complex_velocity(angle: ArrayLike, t: ArrayLike) -> Complexes:
    """dw/dz, which is u - iv: eq. 12."""
    angle, t = _angles(angle), _upper(t)
    exponent = 1 - 2 * angle / np.pi
    turn = np.exp(-0.5j * np.pi * exponent)
    return np.asarray(turn * t**exponent / (1 + np.sqrt(_one_less_square(t))) ** exponent)


def conformal_map(angle: ArrayLike, t: ArrayLike) -> Complexes:
    """The point z of the flow that `t` stands for (2002, eq. 12)."""
    angle = _angles(angle)
    return _from_origin(lambda path: _map_slope(angle, path), t) / _moments(angle, 0)


def complex_potential(angle: ArrayLike, t: ArrayLike) -> Complexes:
    """w, by eq. 10. The contours of its imaginary part over `conformal_map` are the streamlines."""
    angle = _angles(angle)

    def slope(path: Complexes) -> Complexes:
        return complex_velocity(angle, path) * _map_slope(angle, path)

    return _from_origin(slope, t) / _moments(angle, 0)


def free_boundary(angle: ArrayLike, t: ArrayLike) -> Complexes:
    """Points z of the streamline that leaves the plate's upper edge, for real `t` from 1 up."""
    return conformal_map(angle, within(t, "t", 1))


def _angles(angle: ArrayLike) -> Floats:
    # The papers' table rounds π/2 up, to 1.57080.
    return np.minimum(within(angle, "angle", 0, 1.5708), np.pi / 2)


# On the plate t = sin θ, which takes the square root out of every integrand.
def _speed(theta: float, angle: float) -> float:
    return math.pow(math.tan(theta / 2), 1 - 2 * angle / math.pi)


def _stretch(theta: float, angle: float) -> float:
    share, cosine = 2 * angle / math.pi, math.cos(theta)
    return math.pow(1 + cosine, 1 - share) * math.pow(cosine, 1 + share)


def _integral(integrand: Callable[[float], float], end: float = math.pi / 2) -> float:
    from scipy.integrate import quad

    return float(quad(integrand, 0, end, epsabs=1e-11, epsrel=1e-11)[0])


@lru_cache(maxsize=4096)
def _moment(angle: float, power: int) -> float:
    """The integral of a power of the speed along the plate: I₂ (eq. 15) at 0, I₃ (eq. 25) at 3."""
    return _integral(lambda theta: _speed(theta, angle) ** power * _stretch(theta, angle))


def _moments(angle: Floats, power: int) -> Floats:
    return np.reshape([_moment(item, power) for item in angle.ravel().tolist()], angle.shape)


def _position(theta: float, angle: float) -> float:
    return _integral(lambda inner: _stretch(inner, angle), theta) / _moment(angle, 0)


def _speed_at(angle: float, distance: float) -> float:
    from scipy.optimize import brentq

    return _speed(brentq(lambda theta: _position(theta, angle) - distance, 0, math.pi / 2), angle)


def _centre(angle: float) -> float:
    def moment(theta: float) -> float:
        return _position(theta, angle) * (1 - _speed(theta, angle) ** 2) * _stretch(theta, angle)

    load = _moment(angle, 0) - _moment(angle, 2)
    return _integral(moment) / load if load > 0 else math.nan


def _upper(t: ArrayLike) -> Complexes:
    points = np.array(t, complex)
    points.imag = np.abs(within(points.imag, "the imaginary part of t"))
    return points


def _one_less_square(t: Complexes) -> Complexes:
    """1 - t², with the sign of zero that keeps the real axis on the upper side of its cuts."""
    result = np.array(1 - t * t)
    result.imag = -2 * t.real * t.imag
    return result


def _map_slope(angle: Floats, t: Complexes) -> Complexes:
    """I₂ dz/dt: eq. 13."""
    rest, share = _one_less_square(t), angle / np.pi
    return np.asarray(1j * (1 + np.sqrt(rest)) ** (1 - 2 * share) * rest**share)


def _from_origin(slope: Callable[[Complexes], Complexes], t: ArrayLike) -> Complexes:
    """The integral from 0 to each t, along an arc that passes above the plate's edges."""
    from scipy.integrate import quad_vec

    end = _upper(t)
    bow = 0.5j * np.abs(end)

    def integrand(time: float) -> Complexes:
        # The slope has a root's cusp at either end. A pace that slows to rest there smooths it.
        step, pace = time**3 * (10 - 15 * time + 6 * time**2), 30 * (time * (1 - time)) ** 2
        path = np.asarray(step * (end + bow * (1 - step)))
        return slope(path) * (end + bow * (1 - 2 * step)) * pace

    return np.asarray(quad_vec(integrand, 0, 1, epsabs=1e-9, epsrel=1e-9, norm="max")[0])
