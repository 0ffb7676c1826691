"""A rating from the gaugings that the USGS made at its own station."""

from dataclasses import replace

from headrace.common.errors import DataError
from headrace.common.findings import Finding, level_if
from headrace.records.formats.usgs.gaugings import saved_gaugings, station_in
from headrace.records.formats.usgs.tracks import station_number
from headrace.records.services.usgs import fetch_gaugings
from headrace.resource.rating import Rating, RatingUncertainty, read_rating
from headrace.site.series.forms import Rated

# How far the speed at one section of a river lies from that at another, in its logarithm. The
# gaugings at USGS 01096500 scatter by 0.315 about their own curve.
SECTION_ERROR = 0.3
# A rating's scatter is in the budget already, and holds part of that. But the turbine's place is
# none of the sections that were gauged, so this much always remains.
_LEAST_ERROR = 0.15
_FEWEST = 5


def station_rating(spec: Rated, name: str, *, offline: bool) -> Rating | None:
    """The rating that gives the series `name`, or None if its rows are not a station's."""
    rows = spec.rating
    if name == "head":
        if rows.usgs:
            raise DataError('gaugings give a speed and a depth, but no head; give "points"')
        return None
    station = rows.usgs or (station_in(rows.file) if rows.file else None)
    if station is None:
        return None
    if rows.file or rows.points:
        table = saved_gaugings(rows.file, name) if rows.file else None
    else:
        table = fetch_gaugings(station, name, offline=offline)
    rating = read_rating(spec.with_defaults(fit="power_law") if table else spec, name, table)
    if table and not spec.fit and rating.fit == "power_law":
        _check_fit(rating, name)
    return _at_gauge(rating, name, station_number(station))


def _check_fit(rating: Rating, name: str) -> None:
    if len(rating.values) < _FEWEST or (name == "velocity" and rating.coefficients[1] <= 0):
        raise DataError(
            f"{rating.source.origin}: its {len(rating.values):,} gaugings do not show how the "
            f'{name} rises with the discharge; add "exponent: 0.4" beside "rating"'
        )


def _at_gauge(rating: Rating, name: str, station: str) -> Rating:
    shown = "speed" if name == "velocity" else name
    other = "faster or slower" if name == "velocity" else "deeper or shallower"
    finding = Finding(
        level_if(name == "velocity"),
        f"{shown}_at_gauge",
        f"This is the {shown} at the gauge, not at the turbine: the mean over the sections where "
        f"the USGS gauges station {station}. Another place on the same river can be far {other}.",
        f"Measure the {shown} at the turbine's place, and give those rows as the rating.",
    )
    own = rating.uncertainty or RatingUncertainty("", "", "", 0.0)
    unseen = max(SECTION_ERROR**2 - (rating.scatter or 0) ** 2, _LEAST_ERROR**2)
    uncertainty = replace(
        own,
        label="Speed at the gauge",
        phrase=f"with speeds at the gauge, from {len(rating.values):,} USGS gaugings",
        measurement="Measure the speed at the turbine's place at low, middling and high flows.",
        level=(own.level**2 + unseen) ** 0.5,
    )
    rating = replace(rating, findings=(*rating.findings, finding))
    return replace(rating, uncertainty=uncertainty if name == "velocity" else None)
