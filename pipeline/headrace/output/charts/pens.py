"""The colours and dashes of the charts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pen:
    """How a line is drawn. Its width and dashes are in the units of a chart's view box."""

    colour: str
    dashes: tuple[float, ...] = ()
    width: float = 1.8


INK = "#1b2733"
MUTED = "#566573"
GRID = "#e3e8ec"

WATER = Pen("#0b4f6c")
TRACE = Pen("#0b4f6c", width=0.7)
SECOND = Pen("#8fa9b8")
GUIDE = Pen(INK, (1.5, 2.5), 1)

# Okabe and Ito's palette without its yellow and black, and two of Paul Tol's. Readers with any
# common kind of colour blindness can tell them apart, which no longer list allows.
TURBINES = tuple(
    Pen(colour)
    for colour in (
        *("#0072b2", "#d55e00", "#009e73", "#cc79a7"),
        *("#e69f00", "#56b4e9", "#332288", "#882255"),
    )
)
LIMITS = (
    Pen("#3d4852", (6, 3), 1.3),
    Pen("#7b8794", (2.5, 2.5), 1.3),
    Pen("#5f6b76", (8, 2.5, 1.5, 2.5), 1.3),
    Pen("#9aa5b1", (12, 4), 1.3),
)
# Those for which no colour is left are named in bars and tables, and left out of line charts.
SPARE_TURBINE = Pen("#8a97a3")
SPARE_LIMIT = Pen("#b4bdc6", (4, 4), 1.3)
