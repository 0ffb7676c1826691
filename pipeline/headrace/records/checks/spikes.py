"""Wild samples: one or two readings that stand far above the rest."""

import numpy as np

from headrace.common.findings import MATERIAL, Finding
from headrace.common.numeric import Floats, Indices, Times
from headrace.common.text import percent
from headrace.records.series import Series, when
from headrace.site.series.forms import SERIES

REMEDY = 'If they are faults, delete them from the file, or add "spikes: drop" beside "file".'
_WINDOW = 7
_FEWEST, _FEWEST_ALONE = 5, 20
_PART = 1 << 19
_JUDGED = 20_000
# A flood can rise as fast as a spike, but it falls slowly, so a discharge must stand much higher:
# above the record's high water, above its neighbours, or else above every other sample.
_FACTORS = {"discharge": (3.0, 8.0, 3.0), "velocity": (1.3, 2.0, 1.25)}
_OTHER_FACTORS = (1.3, 2.0, np.inf)
_LONGEST_SMOOTH_STEP = np.timedelta64(3, "h")


def spike_rows(series: Series, name: str) -> Indices:
    """Where a measured series has spikes. Flow under ice is estimated, and has none."""
    if series.predicted or name in ("direction", "load"):
        return np.zeros(0, np.intp)
    if series.ice is None:
        return _spike_rows(series.time, series.values, name)
    rows = np.flatnonzero(~series.ice)
    return rows[_spike_rows(series.time[rows], series.values[rows], name)]


def _spike_rows(time: Times, values: Floats, name: str) -> Indices:
    if len(values) < _FEWEST:
        return np.zeros(0, np.intp)
    judged = np.arange(0, len(values), max(len(values) // _JUDGED, 1))
    high = float(np.quantile(np.abs(values[judged]), 0.9, method="lower"))
    over_high, over_neighbours, over_all = _FACTORS.get(name, _OTHER_FACTORS)
    margin = _margin(time, values, judged, high) if name == "velocity" else np.inf
    found = [_lone_peak(values, over_all)]
    for start in range(0, len(values) if high else 0, _PART):
        part = np.abs(values[start : start + _PART])
        leaps = np.abs(np.diff(part, prepend=part[0], append=part[-1])) > margin
        rows = start + np.flatnonzero((part > over_high * high) | leaps[1:] | leaps[:-1])
        size, beside = np.abs(values[rows]), _beside(values, rows)
        is_high = (size > over_high * high) & (size > over_neighbours * beside)
        found.append(rows[is_high | (size - beside > margin)])
    return np.unique(np.concatenate(found))


def _beside(values: Floats, rows: Indices) -> Floats:
    """The second highest of each row's six neighbours, since a spike may last for two samples."""
    width = min(_WINDOW, len(values))
    around = (rows - _WINDOW // 2).clip(0, len(values) - width)[:, None] + np.arange(width)
    sizes = np.where(around == rows[:, None], 0, np.abs(values[around]))
    return np.asarray(np.sort(sizes)[:, -2])


def _margin(time: Times, values: Floats, judged: Indices, high: float) -> float:
    """How far above its neighbours no sound sample of a closely logged current lies."""
    steps = time[judged[1:]] - time[judged[1:] - 1]
    if len(values) < 10 * _FEWEST_ALONE or np.sort(steps)[len(steps) // 2] > _LONGEST_SMOOTH_STEP:
        return np.inf
    usual = float(np.quantile(np.abs(values[judged]) - _beside(values, judged), 0.99))
    return max(4 * usual, high / 4)


def _lone_peak(values: Floats, factor: float) -> Indices:
    peak = max(int(values.argmax()), int(values.argmin()), key=lambda row: abs(values[row]))
    bound = abs(values[peak]) / factor
    rivals = np.count_nonzero(values >= bound) + np.count_nonzero(values <= -bound)
    return np.array([peak] if rivals == 1 and len(values) >= _FEWEST_ALONE else [], np.intp)


def described(series: Series, name: str, rows: Indices) -> Finding:
    """The spikes at `rows`, with what they add to the record's total and to its peak."""
    values, unit = series.values, SERIES[name].dimension.unit
    worst = int(rows[np.abs(values[rows]).argmax()])
    power = 3 if name == "velocity" else 1
    sizes = np.nan_to_num(np.abs(values))
    own = float((sizes[rows] ** power).sum())
    sizes[rows] = 0
    rest = float(sizes.max())
    share = own / (own + float(np.power(sizes, power, out=sizes).sum()))
    template = (
        "The {name} record has {count}, far above the readings on both sides; the highest is "
        f"{{value:{unit}}} on {{when}}. Spikes are kept, and hold {{share}} of the {{total}}."
    )
    if sets_peak := abs(values[worst]) > rest:
        template += f" The highest sets the loads; without them the peak is {{rest:{unit}}}."
    figures = {
        "name": name,
        "count": "one spike" if len(rows) == 1 else f"{len(rows):,} spikes",
        "value": values[worst],
        "when": when(series.time[worst]),
        "share": percent(share),
        "total": "energy in the flow" if power == 3 else "total",
        "rest": rest,
    }
    is_material = sets_peak or share > MATERIAL
    return Finding("warning" if is_material else "info", "spikes", template, REMEDY, values=figures)
