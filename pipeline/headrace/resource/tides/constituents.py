"""A tide from constituents that the user already has."""

import difflib
import re
from dataclasses import replace
from typing import Any

import numpy as np

from headrace.common import units
from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.records.curves import Column, read_table
from headrace.records.series import TableData
from headrace.resource.dataset import Prediction
from headrace.resource.directions import stated_flood
from headrace.resource.figures import TideFigures
from headrace.resource.tides.description import predicted_stretch, tidal_ellipses
from headrace.resource.tides.harmonics import Tide, catalogue, clock_arrays, sampled, stream
from headrace.site.schema import Site
from headrace.site.series.forms import Constituents

DEFAULT_LATITUDE = 45.0

_COLUMNS = (
    Column("name", None, ("constituent", "constituent name", "const", "symbol")),
    Column("amplitude", units.SPEED, ("amp", "major amplitude", "major", "lsmaj", "a")),
    Column("phase", units.BEARING, ("greenwich phase", "major phase gmt", "phase gmt", "pha", "g")),
)
# NOAA's names for a phase on the station's own clock.
_LOCAL_PHASE = re.compile(r"major[ _]?phase(?![ _(]*(gmt|utc|greenwich))|local", re.IGNORECASE)
_NOAA_NAMES = {"2MK3": "MO3", "M1": "NO1", "LAM2": "LDA2", "RHO": "RHO1"}
_SPELLINGS = {
    **{"LAMBDA2": "LDA2", "LAMDA2": "LDA2", "SIGMA1": "SIG1", "THETA1": "THE1"},
    **{"ALPHA1": "ALP1", "BETA1": "BET1", "GAMMA2": "GAM2", "EPSILON2": "EPS2", "MNS2": "EPS2"},
    **{"MP1": "TAU1", "KJ2": "ETA2", "2MS2": "MU2"},
}
# UTide's arguments for these two hold the solar perigee, at 283.4°, and NOAA's do not. NOAA also
# counts the hour of S1 from noon, and UTide's satellites shrink and turn it. These are the degrees
# that a NOAA phase gains, and the factor on its amplitude.
_NOAA_SHIFT = {"SA": -283.4, "S1": 206.8}
_NOAA_FACTOR = {"S1": 1 / 0.704}
_FASTEST = 12.0


def read_constituents(spec: Constituents) -> TableData:
    """The user's constituents under UTide's names and conventions. Phases are in degrees."""
    table = _table(spec)
    origin, amplitude = table.source.origin, table.numbers["amplitude"]
    written = ["".join(str(name).upper().split()) for name in table.texts["name"]]
    names = tuple((_NOAA_NAMES | _SPELLINGS).get(name, name) for name in written)
    _check_names(origin, names)
    if amplitude.min() < 0:
        name = written[amplitude.argmin()]
        raise DataError(f"{origin}: {name} has a negative amplitude; drop the sign and add 180°")
    if amplitude.max() > _FASTEST:
        raise DataError(
            f"{origin}: {written[amplitude.argmax()]} is {amplitude.max():.4g} m/s, which no tide "
            'reaches; check the order of the "columns" and their "units"'
        )
    phase, findings = table.numbers["phase"], table.findings
    if _LOCAL_PHASE.search(table.source.column or ""):
        message = (
            "The constituents' phases have NOAA's heading for local time, and are read as "
            "Greenwich phases. The energy is the same, but the tide's times are hours off."
        )
        remedy = 'Give the column "majorPhaseGMT", or head this one "Greenwich phase" if it is.'
        findings += (Finding("warning", "local_phases", message, remedy, effect="none"),)
    is_noaa = not _NOAA_NAMES.keys().isdisjoint(written)
    if is_noaa:
        phase = phase + [_NOAA_SHIFT.get(name, 0.0) for name in names]
        amplitude = amplitude * [_NOAA_FACTOR.get(name, 1.0) for name in names]
    if differing := [n for n, a in zip(names, amplitude, strict=True) if n in _NOAA_SHIFT and a]:
        message = (
            f"NOAA and UTide define the phase of {' and '.join(differing)} differently. Going by "
            f"its names, the table is read as {'NOAA' if is_noaa else 'UTide'}'s."
        )
        findings += (Finding("info", "phase_convention", message),)
    numbers = {"amplitude": amplitude, "phase": phase}
    return replace(table, numbers=numbers, texts={"name": names}, findings=findings)


def _table(spec: Constituents) -> TableData:
    """A "major phase" serves only where no column is plainly the Greenwich one."""
    try:
        return read_table(spec.constituents, _COLUMNS)
    except DataError:
        name, amplitude, phase = _COLUMNS
        local = replace(phase, aliases=(*phase.aliases, "major phase"))
        return read_table(spec.constituents, (name, amplitude, local))


def _check_names(origin: str, names: tuple[str, ...]) -> None:
    known = [str(name) for name in catalogue().name]
    for index, name in enumerate(names):
        if name == "Z0":
            raise DataError(f'{origin}: Z0 is the steady current; remove it and give it as "mean"')
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            remedy = f'did you mean "{near[0]}"?' if near else "remove the row"
            raise DataError(
                f"{origin}: {quoted(name)} is not among NOAA's or UTide's constituents; {remedy}"
            )
        if name in names[:index]:
            raise DataError(
                f"{origin}: {name} stands twice; keep the rows of one station and one depth"
            )


def latitude_of(site: Site, findings: list[Finding]) -> float:
    """The latitude for the nodal corrections."""
    if site.location:
        return site.location.latitude
    message = (
        f"No location is given, so the tide's nodal corrections are those of {DEFAULT_LATITUDE:g}° "
        "north. They depend little on it."
    )
    remedy = '"location: {latitude: ...}" sets it.'
    findings.append(Finding("info", "latitude_assumed", message, remedy))
    return DEFAULT_LATITUDE


def predicted_tide(
    site: Site, spec: Constituents, table: TableData, findings: list[Finding]
) -> tuple[dict[str, Any], Prediction, TideFigures]:
    """The flow's arrays with a signed `velocity`, from a table that `read_constituents` gave."""
    phase = np.radians(table.numbers["phase"])
    along = np.asarray(table.numbers["amplitude"] * np.exp(-1j * phase), complex)
    latitude = latitude_of(site, findings)
    tide = Tide(table.texts["name"], along, np.zeros_like(along), complex(spec.mean), latitude)
    at, current = sampled(tide)
    velocity = current.real.copy()
    arrays = clock_arrays(at) | {"velocity": velocity}
    flood, ebb = stated_flood(site), spec.ebb_direction
    if flood is None and ebb is not None:
        flood = ebb + 180
    if flood is not None:
        arrays["direction"] = np.where(velocity < 0, flood + 180 if ebb is None else ebb, flood)
    message = (
        "The tide is predicted from its constituents over the 18.61-year nodal cycle. Currents "
        "from wind and rivers are not in it, beyond the steady mean."
    )
    findings.append(Finding("info", "tide_predicted", message))
    figures = TideFigures(tidal_ellipses(tide), predicted_stretch(tide), tide.top_speed)
    return arrays, Prediction(stream(tide), velocity), figures
