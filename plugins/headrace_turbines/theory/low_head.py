"""Machines at a weir: their efficiency at part flow, their size and their speed.

A `share` is the flow over the design flow. Kaplan, propeller and crossflow efficiencies are
CANMET's (2004), as HydroGenerate's manual gives them. They are at the shaft, and never below zero.
"""

import numpy as np
from numpy.typing import ArrayLike

from headrace import GRAVITY
from headrace_turbines.theory._arrays import Floats, positive, within

_RPM = np.pi / 30
# CANMET's rating of the maker, which runs from 2.8 to 6.1.
_MAKER = 4.5
_JET_ANGLE = np.radians(16)
_ENTRY_ARC = np.pi / 2

CROSSFLOW_WIDTH = 3.0
"""A crossflow runner's width over its diameter. A wider one needs less of the head."""


def axial_diameter(design_flow: ArrayLike) -> Floats:
    """The throat of a Kaplan or propeller runner, in m."""
    size = positive(design_flow, "design_flow") ** 0.473
    return np.where(0.46 * size < 1.8, 0.46, 0.41) * size


def axial_specific_speed(head: ArrayLike) -> Floats:
    """n √Q / H^¾, with n in rpm."""
    return 800 / np.sqrt(positive(head, "head"))


def axial_speed(design_flow: ArrayLike, head: ArrayLike) -> Floats:
    """The runner's speed in rad/s that has that specific speed."""
    scale = positive(head, "head") ** 0.75 / np.sqrt(positive(design_flow, "design_flow"))
    return np.asarray(_RPM * axial_specific_speed(head) * scale)


def axial_peak_efficiency(design_flow: ArrayLike, head: ArrayLike) -> Floats:
    """The best efficiency of a Kaplan or a propeller. The fit collapses below about 3 m of head."""
    for_speed = ((axial_specific_speed(head) - 170) / 700) ** 2
    for_size = (0.095 + for_speed) * (1 - 0.789 * axial_diameter(design_flow) ** -0.2)
    return np.asarray(np.maximum(0.905 - for_speed + for_size - 0.0305 + 0.005 * _MAKER, 0))


def kaplan_efficiency(share: ArrayLike, peak: ArrayLike) -> Floats:
    """It is at its `peak` at three quarters of the design flow."""
    off_peak = (0.75 - within(share, "share", 0, 1)) / 0.75
    return within(peak, "peak", 0, 1) * np.maximum(1 - 3.5 * off_peak**6, 0)


def propeller_efficiency(share: ArrayLike, peak: ArrayLike) -> Floats:
    """It is at its `peak` at the design flow."""
    short = 1 - within(share, "share", 0, 1)
    return within(peak, "peak", 0, 1) * np.maximum(1 - 1.25 * short**1.13, 0)


def crossflow_efficiency(share: ArrayLike) -> Floats:
    """It is 0.79 at the design flow, whatever the size and the head."""
    short = 1 - within(share, "share", 0, 1)
    return np.maximum(0.79 - 0.15 * short - 1.37 * short**14, 0)


def crossflow_flow(diameter: ArrayLike, head: ArrayLike) -> Floats:
    """What a runner passes in m³/s, from a free jet that meets a quarter of its rim at 16°."""
    rim = _ENTRY_ARC / 2 * CROSSFLOW_WIDTH * positive(diameter, "diameter") ** 2
    return np.asarray(rim * np.sin(_JET_ANGLE) * _jet(head))


def crossflow_diameter(design_flow: ArrayLike, head: ArrayLike) -> Floats:
    """The runner that passes the design flow, in m."""
    return np.sqrt(positive(design_flow, "design_flow") / crossflow_flow(1, head))


def crossflow_speed(diameter: ArrayLike, head: ArrayLike) -> Floats:
    """In rad/s. The rim is best at half the jet's speed along it."""
    return np.asarray(_jet(head) * np.cos(_JET_ANGLE) / positive(diameter, "diameter"))


def screw_diameter(design_flow: ArrayLike) -> Floats:
    """An Archimedes screw's outer diameter in m: YoosefDoost and Lubitz (2021)."""
    return np.asarray(1.61 * positive(design_flow, "design_flow") ** (3 / 7))


def screw_speed(diameter: ArrayLike) -> Floats:
    """In rad/s: 50 / D^⅔ rpm."""
    return np.asarray(_RPM * 50 / positive(diameter, "diameter") ** (2 / 3))


def _jet(head: ArrayLike) -> Floats:
    return np.sqrt(2 * GRAVITY * positive(head, "head"))
