"""The sensitivity chart. Places on its bars are shares of the track."""

from dataclasses import dataclass

from headrace.output.display import Scale, money_scale
from headrace.output.report.view import TurbineFigures, View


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
    ends = {
        side: turbine.rows("sensitivity_factor", f"sensitivity_{side}", f"sensitivity_{side}_label")
        for side in ("low", "high")
    }
    if not ends["low"]:
        return None
    base, is_cost = turbine[turbine["sensitivity_metric"]], turbine["sensitivity_metric"] == "lcoe"
    values = [base, *(row[1] for rows in ends.values() for row in rows if row[1] is not None)]
    scale = Scale(view.per_kwh, 1) if is_cost else money_scale(values, view.currency)

    def place(value: float) -> float:
        return float((value - min(values)) / ((max(values) - min(values)) or 1))

    def swing(*sides: tuple[str, float | None, str]) -> Swing:
        # The labels read from left to right, as the bars lie. No cost of energy is the dearest.
        factors, moved, labels = zip(
            *sorted(sides, key=lambda s: (s[1] is None, s[1] or 0)), strict=True
        )
        known = [value for value in moved if value is not None]
        bars = [(place(min(v, base)), place(max(v, base)), (v < base) == is_cost) for v in known]
        return Swing(factors[0], " / ".join(labels), " / ".join(map(scale.number, moved)), bars)

    swings = sorted(
        map(swing, ends["low"], ends["high"]),
        key=lambda item: -sum(end - start for start, end, _ in item.bars),
    )
    metric = "cost of energy" if is_cost else "break-even capital"
    title = f"{metric} ({scale.unit})" if scale.unit else metric
    return Sensitivity(title, scale(base), place(base), swings)
