"""The vortex plant's design sheet: a table, and a plan and a section to scale."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from headrace import Chart, Row, Section, SectionContext
from headrace_turbines.theory import gravity_vortex as theory

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WALL, _WATER, _PALE, _UNREAL = "#3b4450", "#0072b2", "#dcecf6", "#b8480a"
_ROWS = (
    ("Pool diameter", "pool_diameter_m", 1, "m"),
    ("Pool depth", "pool_depth_m", 1, "m"),
    ("Inlet width", "inlet_width_m", 1, "m"),
    ("Outlet diameter", "outlet_diameter_m", 1, "m"),
    ("Design head", "design_head_m", 1, "m"),
    ("Design flow", "design_flow_m3_s", 1, "m3/s"),
    ("Lowest flow", "lowest_flow_m3_s", 1, "m3/s"),
    ("Speed in the inlet", "inlet_speed_m_s", 1, "m/s"),
    ("Runner radius", "runner_radius_m", 1, "m"),
    ("Blade angle, from the tangent", "blade_angle_deg", 1, "deg"),
    ("Shaft speed", "shaft_speed_rpm", 1, "rpm"),
    ("Gear ratio to the generator", "gear_ratio", 1, ""),
    ("Power in the water", "available_power_kw", 1e3, "W"),
    ("Shaft power", "shaft_power_kw", 1e3, "W"),
    ("Shaft torque", "torque_knm", 1e3, "N m"),
    ("Fall of the ideal surface at the runner", "surface_fall_m", 1, "m"),
)


def design_sheet(turbine: SectionContext) -> Section:
    """The sheet for one unit of an assessed vortex plant."""
    design = turbine.details
    scope = (
        "One unit at its design flow, by the frictionless theory of Ünsalan, Izet-Ünsalan and "
        "Gürsel. Shaft power and torque include the hydraulic efficiency, which is taken to be "
        "the same at part flow. Both drawings are to scale."
    )
    plan = Chart(
        partial(_draw_plan, turbine),
        "Plan. Water enters along the wall, and speeds up as it spirals in to the runner.",
        "A round pool seen from above, with its inlet, the water's spiral paths and the runner.",
        aspect=0.9,
    )
    section = Chart(
        partial(_draw_section, turbine),
        "Section. Depths are from the level of still water. The dashed part of the ideal surface "
        "lies below the floor, where no water can be."
        if _below_floor(design)
        else "Section. The ideal surface stays above the floor all the way to the runner.",
        "A cut through the pool, with its floor, the runner and the funnel of the ideal surface.",
        aspect=0.9,
    )
    return Section(
        f"Design sheet: {turbine.name}",
        [scope, _validity(turbine)],
        [
            Row(label, design[key] * factor, unit)
            for label, key, factor, unit in _ROWS
            if key in design
        ],
        [plan, section],
    )


def _below_floor(design: Mapping[str, float]) -> bool:
    return design["surface_fall_m"] > design["pool_depth_m"]


def _floor_radius(design: Mapping[str, float]) -> float:
    """Where the ideal surface meets the floor. Its fall goes as 1/r²."""
    return design["runner_radius_m"] * float(
        np.sqrt(design["surface_fall_m"] / design["pool_depth_m"])
    )


def _length(turbine: SectionContext, metres: float) -> str:
    return turbine.show(metres, "m")


def _validity(turbine: SectionContext) -> str:
    design = turbine.details
    fall = (
        f"The ideal surface falls {_length(turbine, design['surface_fall_m'])} at the runner, "
        f"{design['surface_fall_m'] / design['design_head_m']:.1f} times the head, in a pool "
        f"{_length(turbine, design['pool_depth_m'])} deep. "
    )
    if design["surface_fall_m"] <= min(design["pool_depth_m"], design["design_head_m"]):
        return fall + "It stays above the floor. Have a maker confirm the runner's size and speed."
    if not _below_floor(design):
        return fall + "It stays above the floor, but a real vortex cannot fall more than its head."
    reach = _floor_radius(design)
    where = (
        "It is below the floor across the whole pool"
        if reach >= design["pool_diameter_m"] / 2
        else f"It meets the floor {_length(turbine, reach)} from the centre"
    )
    return (
        f"{fall}{where}, and there the theory stops being physical. A real vortex is slower, so "
        "have the runner's size and speed confirmed by a maker or a model test."
    )


def _axes(figure: "Figure", turbine: SectionContext, upright: str) -> "Axes":
    figure.set_layout_engine("constrained")
    axes = figure.add_subplot(aspect="equal", adjustable="datalim")
    axes.set_xlabel(f"Distance from the centre ({turbine.length_unit})")
    axes.set_ylabel(f"{upright} ({turbine.length_unit})")
    axes.grid(False)
    return axes


def _legend(figure: "Figure") -> None:
    figure.legend(loc="outside lower center", ncols=2, frameon=False)


def _draw_plan(turbine: SectionContext, figure: "Figure") -> None:
    design, scale = turbine.details, turbine.length_scale
    radius, width = scale * design["pool_diameter_m"] / 2, scale * design["inlet_width_m"]
    runner = scale * design["runner_radius_m"]
    axes = _axes(figure, turbine, "Distance from the centre")
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 121))
    start, inner = -1.5 * radius, radius - width
    axes.fill(radius * circle.real, radius * circle.imag, color=_PALE, linewidth=0)
    axes.fill_between([start, 0], -radius, -inner, color=_PALE, linewidth=0)

    # The wall runs from the inlet's outer side round the pool, to its inner side.
    mouth = np.arccos(inner / radius)
    arc = -1j * radius * np.exp(1j * np.linspace(0, 2 * np.pi - mouth, 121))
    wall = np.concatenate([[start - 1j * radius], arc, [start - 1j * inner]])
    label = f"Pool, {_length(turbine, design['pool_diameter_m'])} across"
    axes.plot(wall.real, wall.imag, color=_WALL, linewidth=2, label=label)

    swirl, sink = design["circulation_m2_s"], design["sink_strength_m2_s"]
    label = f"Water; inlet {_length(turbine, design['inlet_width_m'])} wide"
    for index, entry in enumerate(radius - width * np.array([0.25, 0.75])):
        turn = np.linspace(0, max(np.log(entry / runner), 0) * swirl / sink, 240)
        spiral = -1j * theory.particle_radius(turn, entry, swirl, sink) * np.exp(1j * turn)
        path = np.concatenate([[start - 1j * entry], spiral])
        axes.plot(path.real, path.imag, color=_WATER, linewidth=1, label=None if index else label)
        axes.plot(0.8 * start, -entry, marker=">", markersize=5, color=_WATER)

    label = f"Runner, radius {_length(turbine, design['runner_radius_m'])}"
    rim = runner * circle
    axes.fill(rim.real, rim.imag, color=turbine.colour, alpha=0.6, zorder=3, label=label)
    axes.plot(0, 0, marker="+", color=_WALL, zorder=4)
    _legend(figure)


def _draw_section(turbine: SectionContext, figure: "Figure") -> None:
    design, scale = turbine.details, turbine.length_scale
    radius, runner = design["pool_diameter_m"] / 2, design["runner_radius_m"]
    depth = scale * design["pool_depth_m"]
    axes = _axes(figure, turbine, "Height")
    across = np.linspace(runner, radius, 120)
    level = scale * theory.surface_level(
        across, design["circulation_m2_s"], design["sink_strength_m2_s"]
    )
    # NaN parts the two halves, so that each line has one entry in the legend.
    x = scale * np.concatenate([-across[::-1], [np.nan], across])
    z = np.concatenate([level[::-1], [np.nan], level])
    wall, rim = scale * radius, scale * runner
    drain = scale * design.get("outlet_diameter_m", 2 * runner) / 2

    axes.plot([-wall, wall], [0, 0], color=_WATER, linewidth=1, linestyle=":", label="Still water")
    axes.plot(
        [-wall, -wall, -drain, np.nan, drain, wall, wall],
        [0, -depth, -depth, np.nan, -depth, -depth, 0],
        color=_WALL,
        linewidth=2,
        label=f"Pool, {_length(turbine, design['pool_depth_m'])} deep",
    )
    axes.fill_between(
        [-rim, rim], -depth, 0, color=turbine.colour, alpha=0.6, label="Space for the runner"
    )
    if (z >= -depth).any():
        axes.fill_between(x, -depth, np.maximum(z, -depth), color=_PALE, linewidth=0)
        axes.plot(x, np.where(z >= -depth, z, np.nan), color=_WATER, label="Ideal surface")
    if _below_floor(design):
        label = "Ideal surface, below the floor"
        axes.plot(x, np.where(z < -depth, z, np.nan), color=_UNREAL, linestyle="--", label=label)
    _legend(figure)
