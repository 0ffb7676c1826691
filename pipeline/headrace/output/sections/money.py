"""The sensitivity chart. Places on its bars are shares of the track."""

from dataclasses import dataclass

from headrace.output.numbers import Scale, money_scale
from headrace.output.view import TurbineFigures, View


@dataclass(frozen=True)
class Swing:
    """One input, low and high. Each of `bars` is (start, end, whether it is for the better)."""

    factor: str
    inputs: str
    outputs: str
    bars: list[tuple[float, float, bool]]


@dataclass(frozen=True)
class Sensitivity:
    """How a figure moves from its `base`, which stands at `centre`. The widest swing is first."""

    metric: str
    base: str
    centre: float
    rows: list[Swing]


def sensitivity(view: View, turbine: TurbineFigures) -> Sensitivity | None:
    """The turbine's chart, if it has a figure to vary."""
    sides = ("low", "high", "low_label", "high_label")
    rows = turbine.rows("sensitivity_factor", *(f"sensitivity_{side}" for side in sides))
    if not rows:
        return None
    base, is_cost = turbine[turbine["sensitivity_metric"]], turbine["sensitivity_metric"] == "lcoe"
    ends = [[value for value in row[1:3] if value is not None] for row in rows]
    values = [base, *(value for pair in ends for value in pair)]
    scale = Scale(view.per_kwh, 1) if is_cost else money_scale(values, view.currency)

    def place(value: float) -> float:
        return float((value - min(values)) / ((max(values) - min(values)) or 1))

    swings = [
        Swing(
            factor,
            f"{low_label} / {high_label}",
            f"{scale.number(low)} / {scale.number(high)}",
            [(place(min(v, base)), place(max(v, base)), (v < base) == is_cost) for v in pair],
        )
        for (factor, low, high, low_label, high_label), pair in zip(rows, ends, strict=True)
    ]
    swings.sort(key=lambda swing: -sum(end - start for start, end, _ in swing.bars))
    metric = "cost of energy" if is_cost else "break-even capital"
    title = f"{metric} ({scale.unit})" if scale.unit else metric
    return Sensitivity(title, scale(base), place(base), swings)
