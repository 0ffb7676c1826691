"""An array's plan view, to scale. Places are in the drawing's units, with y downwards."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.report.view import TurbineFigures, View

_WIDTH, _MARGIN, _TOP, _TALLEST = 400.0, 44.0, 58.0, 210.0
# Past these, numbers and bars no longer fit, and wakes hide one another.
_NUMBERED, _WAKED = 20, 150
_MAX_PLANS = 4


@dataclass(frozen=True)
class PlanView:
    """A layout. `units` are (x, y), and `radius` is half a unit's width.

    `wake` is a wake's length and its half-width at the end, and `rule` the scale bar's length
    and label. `base` is the side of a gravity base, or zero. `yields` charts the units' energy
    where they are too many to list.
    """

    turbine: TurbineFigures
    height: float
    units: list[tuple[float, float]]
    radius: float
    wake: tuple[float, float] | None
    rule: tuple[float, str]
    is_numbered: bool
    base: float
    yields: Plot | None

    @property
    def is_round(self) -> bool:
        """Whether a unit is one upright drum."""
        is_single = self.turbine["unit_width"] in (None, self.turbine["diameter"])
        return is_single and self.turbine["family"] == "cross_flow"

    @property
    def number_offset(self) -> tuple[float, float]:
        """From a unit to its number, which stands just upstream."""
        bearing = math.radians(self.turbine["array_direction"])
        reach = 11 + max(self.radius * self.is_round, self.base / 2)
        return -reach * math.sin(bearing), reach * math.cos(bearing) + 4


def array_plans(view: View) -> Iterator[PlanView]:
    """The plans of the best few turbines that have a layout."""
    for turbine in [t for t in view.ranked if t["unit_x"] is not None][:_MAX_PLANS]:
        yield _plan(view, turbine)


def _plan(view: View, turbine: TurbineFigures) -> PlanView:
    places = np.array(turbine.rows("unit_x", "unit_y")) * [1, -1]
    low, high = places.min(axis=0), places.max(axis=0)
    diameter = turbine["unit_width"] or turbine["diameter"]
    size = high - low + diameter
    scale = min((_WIDTH - 2 * _MARGIN) / size[0], _TALLEST / size[1], 48 / diameter)
    height = max(scale * size[1], 80)
    units = (places - (low + high) / 2) * scale + [_WIDTH / 2, _TOP + height / 2]
    count, radius = len(units), scale * diameter / 2
    length = scale * min(max(math.hypot(*size), 5 * diameter), 25 * diameter)
    wake = (length, radius + (turbine["wake_decay"] or 0) * length)
    return PlanView(
        turbine,
        round(_TOP + height + 52),
        [(x, y) for x, y in units.round(1).tolist()],
        round(radius, 2),
        wake if count <= _WAKED else None,
        _scale_bar(view, scale),
        count <= _NUMBERED and _nearest(units) >= 15,
        round(scale * (turbine["base_width"] or 0), 1) if count <= _WAKED else 0,
        _yields(view, turbine) if count > _NUMBERED else None,
    )


def _nearest(units: np.ndarray) -> float:
    apart = np.linalg.norm(units[:, None] - units, axis=-1)
    return float(apart[apart > 0].min(initial=math.inf))


def _scale_bar(view: View, scale: float) -> tuple[float, str]:
    """A round length in the reader's units, of at most a quarter of the drawing."""
    factor = view.show.scale(1, "m").factor
    longest = _WIDTH / 4 / scale * factor
    power = 10 ** math.floor(math.log10(longest))
    metres = max(n * power for n in (1, 2, 5) if n * power <= longest * (1 + 1e-9)) / factor
    return round(metres * scale, 1), view.show.exact(metres, "m")


def _yields(view: View, turbine: TurbineFigures) -> Plot:
    energy = np.sort([row[0] for row in turbine.rows("unit_energy")])[::-1]
    span = f"from {view.show(energy[0], 'kWh')} down to {view.show(energy[-1], 'kWh')} a year"
    axes = Axis("Units, from the best to the poorest"), Axis("Net energy in a year", "kWh")
    marks = [Mark(np.arange(1, len(energy) + 1), energy, turbine.pen, kind="area")]
    caption = f"The units give {span}. Those in the wakes of others give less."
    return Plot("Each unit's yield", *axes, marks, caption)
