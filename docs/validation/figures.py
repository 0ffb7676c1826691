"""One figure for each paper, as a small SVG that is the same from run to run."""

from pathlib import Path

import comparisons as printed
import matplotlib
import numpy as np
from comparisons import FLOW, FOOT, POUND_FORCE, RPM, RUNNER, SINK, SWIRL
from matplotlib.figure import Figure

from headrace_turbines.theory import gravity_vortex as vortex
from headrace_turbines.theory import hydrokinetic, kirchhoff
from headrace_turbines.theory import ideal_machines as ideal

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#555555"
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "headrace",
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": matplotlib.cycler(color=[BLUE, ORANGE, GREEN]),
    "legend.frameon": False,
    "lines.markersize": 4,
}
PRINT = {"marker": "o", "linestyle": "", "color": "black", "markerfacecolor": "none"}


def draw_all(folder: Path) -> None:
    """Write the five figures into `folder`."""
    drawings = {
        "gorban-2001": _table_1,
        "gorban-2002": _streamlines,
        "koronowicz-szantyr": _machines,
        "unsalan-2020": _vortex,
        "hecker-allen": _scaling,
    }
    with matplotlib.rc_context(STYLE):
        for name, draw in drawings.items():
            figure = Figure(figsize=(8, 3), layout="constrained")
            draw(*figure.subplots(1, 2))
            for axes in figure.axes:
                if axes.get_legend_handles_labels()[0]:
                    axes.legend()
            figure.savefig(folder / f"{name}.svg", metadata={"Date": None, "Creator": None})


def _table_1(left, right):
    angle = np.linspace(0, np.pi / 2, 81)
    left.plot(angle, kirchhoff.efficiency(angle), label="Computed")
    left.plot(printed.ANGLES, printed.PRINTED_EFFICIENCY, label="Printed", **PRINT)
    left.annotate(
        "Misprint", (printed.ANGLES[3], 0.073), (0.02, 0.14), arrowprops={"arrowstyle": "->"}
    )
    left.set(xlabel="Pitch angle (rad)", ylabel="Efficiency")
    right.plot(angle, kirchhoff.through_flow(angle), label="Through-flow")
    right.plot(printed.ANGLES, printed.PRINTED_THROUGH_FLOW, label="Printed", **PRINT)
    right.plot(angle, kirchhoff.thrust_coefficient(angle), "--", label="Thrust coefficient")
    right.set(xlabel="Pitch angle (rad)")


def _streamlines(left, right):
    angle = 3 * np.pi / 8
    t = np.linspace(0, 4, 41)[:, None] * np.exp(1j * np.linspace(0, np.pi, 49))
    z, stream = kirchhoff.conformal_map(angle, t), kirchhoff.complex_potential(angle, t).imag
    levels = np.linspace(-1.8, 1.8, 13)
    left.contour(z.real, z.imag, stream, levels, colors=BLUE, linewidths=0.7, linestyles="solid")
    edge = kirchhoff.free_boundary(angle, 1 + np.linspace(0, 1.7, 30) ** 2)
    left.plot(edge.real, edge.imag, edge.real, -edge.imag, color=ORANGE)
    left.plot([0, 0], [-1, 1], color="black", linewidth=3)
    left.text(0.2, 0, "Wake, between the\nfree boundaries", color=ORANGE, va="center")
    left.set(xlim=(-3, 3), ylim=(-2.2, 2.2), aspect="equal", xlabel="x (half-widths)", ylabel="y")
    position = np.sin(np.linspace(0, np.pi / 2, 41)) ** 3
    right.plot(position, kirchhoff.plate_speed(angle, position), label="Speed over V")
    right.plot(
        position, kirchhoff.plate_pressure(angle, position), "--", label="Pressure over ½ρV²"
    )
    right.set(xlabel="From the plate's centre to its edge")


def _machines(left, right):
    m = np.linspace(0, 0.98, 50)
    left.plot(m, ideal.brake_power_coefficient(m), label="Brake")
    for ratio, style in ((2, "--"), (1, ":")):
        power = ideal.turbine_power_coefficient(m, ratio)
        left.plot(m, power, style, label=f"Turbine, tip-speed ratio {ratio}")
    left.plot(2 / 3, 0.5926, label="Printed maximum", **PRINT)
    left.set(xlabel="m", ylabel="Power coefficient")
    right.plot(2 * m, ideal.propulsor_efficiency(2 * m), label="Propulsor")
    for pitch, style in ((0.3, "--"), (0.6, ":")):
        efficiency = ideal.propeller_efficiency(2 * m, pitch, 0.1)
        right.plot(2 * m, efficiency, style, label=f"Propeller, tan β = {pitch}, core 0.1")
    right.set(xlabel="m", ylabel="Efficiency")


def _vortex(left, right):
    speed = np.linspace(0, 2 * vortex.best_shaft_speed(RUNNER, SWIRL), 41)
    left.plot(speed / RPM, vortex.power(speed, RUNNER, SWIRL, FLOW) / 1e3, label="Eq. 13")
    left.plot(51.1, 87, label="Printed design", **PRINT)
    left.set(xlabel="Shaft speed (rpm)", ylabel="Power (kW)")
    radius = np.linspace(RUNNER, 2, 30)
    right.plot(radius, vortex.surface_level(radius, SWIRL, SINK), label="Surface, eq. 20")
    right.plot([RUNNER, 2, 2], [-1, -1, 0], color=GREY, linewidth=2, label="Floor and wall")
    right.set(xlabel="Radius, from runner to wall (m)", ylabel="Height over still water (m)")


def _scaling(left, right):
    feet, worked = np.linspace(0, 30, 31), np.array([10, 20, 30])
    speed, area = 6 * FOOT, hydrokinetic.disc_area(feet * FOOT)
    left.plot(feet, hydrokinetic.electrical_power(speed, area, 1025) / 1e3, label="Computed, eq. 4")
    left.plot(worked, 0.22 * worked**2 * 6**3 * FOOT * POUND_FORCE / 1e3, label="Eq. 5", **PRINT)
    left.set(xlabel="Diameter (ft)", ylabel="Power at 6 ft/s (kW)")
    right.plot(feet, hydrokinetic.disc_drag(speed, area, 1025) / 1e3, label="Computed, eq. 6")
    right.plot(worked, 0.78 * worked**2 * 6**2 * POUND_FORCE / 1e3, label="Eq. 7", **PRINT)
    right.set(xlabel="Diameter (ft)", ylabel="Anchor load (kN)")
