"""What the results say about a tide: its constituents, and a stretch of it to draw."""

import numpy as np
import xarray as xr

from headrace.common.numeric import Flags, Floats, seconds
from headrace.common.unit_table import DAY
from headrace.resource.figures import TidalEllipses, TideSample
from headrace.resource.tides.harmonics import START, STEP, Currents, Tide, as_times, frequencies

_STRETCH = 15 * DAY
_MOST_POINTS = 2500


def tidal_ellipses(tide: Tide, inferred: Flags | None = None) -> TidalEllipses:
    """Each constituent's ellipse, the largest first. The phase is of the flood's peak."""
    forward, backward = (tide.along + 1j * tide.across) / 2, (tide.along - 1j * tide.across) / 2
    major, minor = np.abs(forward) + np.abs(backward), np.abs(np.abs(forward) - np.abs(backward))
    tilt = np.angle(forward * backward.conj()) / 2
    phase = np.degrees(-np.angle(tide.along * np.cos(tilt) + tide.across * np.sin(tilt))) % 360
    order = np.argsort(-major, kind="stable")
    flags = np.zeros(len(order)) if inferred is None else inferred.astype(float)
    columns = 1 / frequencies(tide.names), major, minor, phase, flags
    return TidalEllipses([tide.names[at] for at in order], *(item[order] for item in columns))


def predicted_stretch(tide: Tide) -> TideSample:
    """The first fortnight of the prediction."""
    steps = np.arange(round(_STRETCH / STEP))
    return TideSample(as_times(START + steps * STEP), tide.cycle[steps].real)


def fitted_stretch(record: xr.Dataset, measured: Currents, fitted: Currents) -> TideSample:
    """The fortnight of the record that has the most data, beside the fit. NaN marks a gap."""
    at = seconds(record["time"].values)
    held = np.concatenate([[0], np.cumsum(record["duration"].values)])
    firsts = np.searchsorted(at, np.arange(at[0], at[-1], DAY))
    lasts = np.searchsorted(at, at[firsts] + _STRETCH)
    best = np.argmax(held[lasts] - held[firsts])
    moments = np.linspace(at[firsts[best]], at[lasts[best] - 1], _MOST_POINTS)
    shown = np.unique(np.searchsorted(at, moments))
    spacing = np.diff(at[shown])
    breaks = np.flatnonzero(spacing > max(3 * np.median(spacing), 3600)) + 1

    def broken(values: Currents) -> Floats:
        return np.insert(values[shown].real, breaks, np.nan)

    times = np.insert(at[shown], breaks, at[shown][breaks] - spacing[breaks - 1] / 2)
    return TideSample(as_times(times), broken(fitted), broken(measured))
