"""Koronowicz and Szantyr's four ideal machines: propulsor, brake, screw propeller and turbine.

`induction` is their m: the change of axial speed far behind the machine, over the stream's speed.
`pitch` is tan β₃, of the helical tip vortices far behind. `core_radius` is r_w, the radius of the
hub vortex over the wake's. Coefficients are on the rotor's area unless a name says "wake". The
paper gives those of the brake and the turbine a minus sign; here they are positive.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from headrace_turbines.theory._arrays import Floats, positive, within

BEST_BRAKE_INDUCTION = 2 / 3
"""Where the slope of eq. 23, 2 (1 - m/2)(1 - 3m/2), is zero."""


def propulsor_thrust_coefficient(induction: ArrayLike) -> Floats:
    """Eq. 5."""
    m = within(induction, "induction")
    return 2 * m * (1 + m / 2)


def propulsor_power_coefficient(induction: ArrayLike) -> Floats:
    """Eq. 15."""
    return propulsor_thrust_coefficient(induction) / propulsor_efficiency(induction)


def propulsor_wake_area(induction: ArrayLike) -> Floats:
    """The wake's area over the disc's, (R₃/R₂)². Eq. 10 is printed upside down."""
    m = within(induction, "induction")
    return (1 + m / 2) / (1 + m)


def propulsor_wake_thrust_coefficient(induction: ArrayLike) -> Floats:
    """Eq. 11."""
    return propulsor_thrust_coefficient(induction) / propulsor_wake_area(induction)


def propulsor_wake_power_coefficient(induction: ArrayLike) -> Floats:
    """Eq. 14, with the factor (1 + m) that the print lacks."""
    return propulsor_power_coefficient(induction) / propulsor_wake_area(induction)


def propulsor_efficiency(induction: ArrayLike) -> Floats:
    """Thrust × speed over the power put in: eq. 16."""
    return 1 / (1 + within(induction, "induction") / 2)


def propulsor_efficiency_from_wake_thrust(thrust_coefficient: ArrayLike) -> Floats:
    """Eq. 18, from the coefficient on the wake's area. The print lacks the 2 under its root."""
    return np.asarray(4 / (3 + np.sqrt(1 + 2 * within(thrust_coefficient, "thrust_coefficient"))))


def propulsor_efficiency_from_thrust(thrust_coefficient: ArrayLike) -> Floats:
    """Eq. 19."""
    return np.asarray(2 / (1 + np.sqrt(1 + within(thrust_coefficient, "thrust_coefficient"))))


def brake_thrust_coefficient(induction: ArrayLike) -> Floats:
    """Eq. 22, for an induction from 0 to 1."""
    m = within(induction, "induction", 0, 1)
    return 2 * m * (1 - m / 2)


def brake_power_coefficient(induction: ArrayLike) -> Floats:
    """Eq. 23. Its maximum is the Betz limit."""
    return brake_thrust_coefficient(induction) / brake_effectiveness(induction)


def brake_effectiveness(induction: ArrayLike) -> Floats:
    """Force × speed over the power taken: eq. 24. It runs from 1 to 2, not to the text's 0.5."""
    return 1 / (1 - within(induction, "induction", 0, 1) / 2)


def brake_wake_area(induction: ArrayLike) -> Floats:
    """The wake's area over the disc's, (R₃/R₂)². It is infinite at an induction of 1."""
    m = within(induction, "induction", 0, 1)
    with np.errstate(divide="ignore"):
        return (1 - m / 2) / (1 - m)


def brake_induction(power_coefficient: ArrayLike) -> Floats:
    """The least induction at which the brake takes this power, up to 16/27: eq. 23 solved."""
    # With m = (8/3) sin² ψ, eq. 23 is (16/27) sin² 3ψ.
    share = within(power_coefficient, "power_coefficient", 0, 16 / 27 * (1 + 1e-12)) * 27 / 16
    return np.asarray(8 / 3 * np.sin(np.arcsin(np.sqrt(np.minimum(share, 1))) / 3) ** 2)


def propeller_wake_thrust_coefficient(
    induction: ArrayLike, pitch: ArrayLike, core_radius: ArrayLike
) -> Floats:
    """Eq. 39. The core must be above zero: the suction of a line vortex has no bound."""
    m, open_share = within(induction, "induction"), _open_share(core_radius)
    return 2 * m * ((1 + m) * open_share - _suction(m, pitch, core_radius))


def propeller_wake_power_coefficient(
    induction: ArrayLike, pitch: ArrayLike, core_radius: ArrayLike
) -> Floats:
    """Eq. 43, with tan β₃/λ₃ from eq. 47."""
    m, pitch = within(induction, "induction"), within(pitch, "pitch")
    return 2 * m * (1 + m) * (1 + m / 2 * (1 + pitch**2)) * _open_share(core_radius)


def propeller_efficiency(induction: ArrayLike, pitch: ArrayLike, core_radius: ArrayLike) -> Floats:
    """Eq. 39 over eq. 43. Eqs. 44 and 48 leave (1 + m)(1 - r_w²) out from under the swirl term."""
    m, pitch = within(induction, "induction"), within(pitch, "pitch")
    open_share = positive(_open_share(core_radius), "1 - core_radius²")
    swirl = _suction(m, pitch, core_radius) / ((1 + m) * open_share)
    return (1 - swirl) / (1 + m / 2 * (1 + pitch**2))


def turbine_pitch(induction: ArrayLike, tip_speed_ratio: ArrayLike) -> Floats:
    """tan β₃: the positive root of eq. 54, with λ₃ = (R₂/R₃) over the tip-speed ratio."""
    m = within(induction, "induction", 0, 1)
    rim = positive(tip_speed_ratio, "tip_speed_ratio") * np.sqrt(brake_wake_area(m))
    return (2 - m) / (rim + np.sqrt(rim**2 + m * (2 - m)))


def turbine_power_coefficient(
    induction: ArrayLike, tip_speed_ratio: ArrayLike, core_radius: ArrayLike = 0.0
) -> Floats:
    """Eq. 55, moved to the rotor's area. Eq. 52, its source, should end in (1 - r_w²)."""
    m, pitch = within(induction, "induction", 0, 1), turbine_pitch(induction, tip_speed_ratio)
    return brake_thrust_coefficient(m) * (1 - m / 2 * (1 + pitch**2)) * _open_share(core_radius)


def turbine_thrust_coefficient(
    induction: ArrayLike, tip_speed_ratio: ArrayLike, core_radius: ArrayLike
) -> Floats:
    """Eq. 51, moved to the rotor's area, for a core above zero."""
    m, ratio = within(induction, "induction", 0, 1), positive(tip_speed_ratio, "tip_speed_ratio")
    # tan β₃ × R₃/R₂, which stays finite where the wake stops and its area does not.
    pitch = (2 - m) / (ratio + np.sqrt(ratio**2 + 2 * m * (1 - m)))
    axial = brake_thrust_coefficient(m) * _open_share(core_radius)
    return axial + 2 * m * _suction(m, pitch, core_radius)


def best_turbine_induction(tip_speed_ratio: ArrayLike) -> Floats:
    """The induction at which `turbine_power_coefficient` is highest, whatever the core.

    For a very slow rotor it tends to 1, a wake that has stopped, which is not physical.
    """
    ratios = positive(tip_speed_ratio, "tip_speed_ratio")
    return np.reshape([_best_induction(item) for item in ratios.ravel().tolist()], ratios.shape)


def turbine_power_from_circulation(
    circulation: ArrayLike, advance_ratio: ArrayLike, pitch: ArrayLike, core_radius: ArrayLike = 0.0
) -> Floats:
    """The power coefficient by eq. 57, from b = Γ/(4πRV), λ = V/(ωR) and tan β at the rotor.

    With their values far behind, it is eq. 56, on the wake's area. The equation does not tie
    the three together, so it gives any number, even one above 16/27, for values that no flow has.
    """
    b = within(circulation, "circulation")
    passing = 1 - 2 * b / positive(pitch, "pitch")
    return 4 * b / positive(advance_ratio, "advance_ratio") * passing * _open_share(core_radius)


def _open_share(core_radius: ArrayLike) -> Floats:
    return 1 - within(core_radius, "core_radius", 0, 1) ** 2


def _suction(m: Floats, pitch: ArrayLike, core_radius: ArrayLike) -> Floats:
    """The fall of pressure in the swirling wake, as it enters eqs. 39 and 51."""
    core = positive(core_radius, "core_radius")
    return np.asarray(-m / 2 * within(pitch, "pitch") ** 2 * (2 * np.log(core) + 1 - core**2))


@lru_cache(maxsize=4096)
def _best_induction(tip_speed_ratio: float) -> float:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda m: -float(turbine_power_coefficient(m, tip_speed_ratio)),
        bounds=(0, 1),
        options={"xatol": 1e-8},
    )
    return float(found.x)
