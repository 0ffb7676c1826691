"""Reads every series that a site names, and collects all the errors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.text import joined
from headrace.records.checks.plausibility import plausibility
from headrace.records.files import read_series
from headrace.records.inline import inline_series
from headrace.records.reader import Reader
from headrace.records.series import Series, Source, TableData
from headrace.records.services import fetch_series
from headrace.resource.extremes.floods import read_peaks
from headrace.resource.rating import Rating, read_rating, tailwater_rating
from headrace.resource.starting_points.channel import channel_ratings
from headrace.resource.starting_points.gaugings import station_rating
from headrace.resource.starting_points.undated import (
    Undated,
    read_distribution,
    read_duration,
    read_monthly,
    read_spring_neap,
)
from headrace.resource.tides.constituents import read_constituents
from headrace.site.reading.document import Faults
from headrace.site.schema import Site
from headrace.site.series import forms
from headrace.site.series.base import Form
from headrace.site.series.files import FileSeries
from headrace.site.series.services import UrlSeries

# The record that extends the series "discharge" is held as "discharge.extend_with".
LONGER = "{}.extend_with"
_GAUGE_HINT = '. To extend speeds with a discharge, give that as the site\'s "discharge"'


@dataclass
class Inputs:
    """A site's series in SI, by their keys in the site file."""

    constants: dict[str, float] = field(default_factory=dict)
    records: dict[str, Series] = field(default_factory=dict)
    ratings: dict[str, Rating] = field(default_factory=dict)
    undated: dict[str, Undated] = field(default_factory=dict)
    constituents: TableData | None = None
    peaks: TableData | None = None
    load: Series | None = None
    sources: dict[str, Source] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def read_inputs(site: Site, readers: Sequence[Reader], faults: Faults, *, offline: bool) -> Inputs:
    """Read every series. One that cannot be read adds to `faults`."""
    inputs = Inputs()
    for key, name, spec in _series(site):
        try:
            read = (
                _record(site, spec, name, readers, offline=offline)
                if isinstance(spec, forms.Measured)
                else _read(inputs, site, spec, name, offline=offline)
            )
        except DataError as error:
            place = ("demand", key) if key == "load" else (*key.split("."),)
            faults.append((place, str(error) + _GAUGE_HINT * (key == LONGER.format("velocity"))))
            continue
        if read is None:
            continue
        inputs.sources[key], found = read.source, list(read.findings)
        if isinstance(read, Series) and name == "load":  # it is no part of the flow
            inputs.load = read
        elif isinstance(read, Series):
            inputs.records[key] = read
            found += plausibility(read, name, site.kind)
        inputs.findings += found if key == name else map(_of_longer, found)
    try:
        inputs.peaks = read_peaks(site)
    except DataError as error:
        faults.append((("annual_peaks",), str(error)))
    if inputs.peaks:
        inputs.sources["annual_peaks"] = inputs.peaks.source
        inputs.findings += inputs.peaks.findings
    return inputs


def _series(site: Site) -> Iterator[tuple[str, str, Form]]:
    """Each series' key, what it measures, and its form."""
    for name in forms.SERIES:
        if spec := getattr(site, name):
            yield name, name, spec
            if spec.extend_with:
                yield LONGER.format(name), name, spec.extend_with


def _of_longer(finding: Finding) -> Finding:
    return replace(finding, message=joined(" ", ["In the long record:", finding.message]))


def _record(
    site: Site, spec: forms.Measured, name: str, readers: Sequence[Reader], *, offline: bool
) -> Series:
    match spec:
        case forms.Inline():
            return inline_series(spec, name)
        case FileSeries():
            return read_series(spec, name, readers, site.location)
        case UrlSeries():
            from headrace.records.services.web.address import fetch_address

            return fetch_address(spec, name, readers, site.location, offline=offline)
    return fetch_series(spec, name, offline=offline)


def _read(
    inputs: Inputs, site: Site, spec: Form, name: str, *, offline: bool
) -> Rating | Undated | TableData | None:
    """Add a series that is no record, and return it if it was read from rows."""
    match spec:
        case forms.Constant():
            inputs.constants[name] = spec.value
        case forms.Surveyed():
            inputs.ratings |= channel_ratings(site, spec.channel)
        case forms.Rated():
            gauged = station_rating(spec, name, offline=offline)
            inputs.ratings[name] = gauged or read_rating(spec, name)
            return inputs.ratings[name]
        case forms.Tailwater():
            inputs.ratings[name] = tailwater_rating(spec)
            return inputs.ratings[name]
        case forms.Constituents():
            inputs.constituents = read_constituents(spec)
            return inputs.constituents
        case forms.Distribution():
            inputs.undated[name] = read_distribution(spec)
        case forms.DurationTable():
            inputs.undated[name] = read_duration(spec, name, site.water)
        case forms.MonthlyMeans():
            inputs.undated[name] = read_monthly(spec, name, site.water)
        case forms.SpringNeap():
            inputs.undated[name] = read_spring_neap(spec, site.water)
    return inputs.undated.get(name)
