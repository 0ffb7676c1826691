"""Reads all that a site names, and gathers every fault before it gives up."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from headrace.errors import DataError
from headrace.findings import Finding
from headrace.records.checks.plausibility import plausibility
from headrace.records.curves.reading import TableData
from headrace.records.files import read_series
from headrace.records.inline import inline_series
from headrace.records.reader import Reader
from headrace.records.series import Series, Source
from headrace.records.services import fetch_series
from headrace.resource.distribution import read_distribution
from headrace.resource.rating import Rating, read_rating
from headrace.resource.tides.constituents import read_constituents
from headrace.site.reading.document import Faults
from headrace.site.schema import Site
from headrace.site.series.files import FileSeries
from headrace.site.series.forms import SERIES, Constant, Distribution, Inline, Rated, Velocity
from headrace.site.series.tides import Constituents


@dataclass
class Inputs:
    """A site's series in SI, by their names in the site file."""

    constants: dict[str, float] = field(default_factory=dict)
    records: dict[str, Series] = field(default_factory=dict)
    ratings: dict[str, Rating] = field(default_factory=dict)
    distribution: TableData | None = None
    constituents: TableData | None = None
    load: Series | None = None
    sources: dict[str, Source] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def read_inputs(site: Site, readers: Sequence[Reader], faults: Faults, *, offline: bool) -> Inputs:
    """Read every series. One that cannot be read adds to `faults`."""
    inputs = Inputs()
    for name in SERIES:
        spec: Velocity | None = getattr(site, name)
        if isinstance(spec, Constant):
            inputs.constants[name] = spec.value
        elif spec is not None:
            try:
                read = _read(inputs, spec, name, readers, offline=offline)
            except DataError as error:
                faults.append((("demand", name) if name == "load" else (name,), str(error)))
                continue
            inputs.sources[name] = read.source
            inputs.findings += read.findings
            if name == "load":  # it is no part of the flow
                inputs.load = inputs.records.pop(name)
            elif isinstance(read, Series):
                inputs.findings += plausibility(read, name, site.kind)
    return inputs


def _read(
    inputs: Inputs, spec: Velocity, name: str, readers: Sequence[Reader], *, offline: bool
) -> Series | Rating | TableData:
    match spec:
        case Rated():
            inputs.ratings[name] = read_rating(spec, name)
            return inputs.ratings[name]
        case Distribution():
            inputs.distribution = read_distribution(spec)
            return inputs.distribution
        case Constituents():
            inputs.constituents = read_constituents(spec)
            return inputs.constituents
        case Inline():
            inputs.records[name] = inline_series(spec, name)
        case FileSeries():
            inputs.records[name] = read_series(spec, name, readers)
        case _ if not isinstance(spec, Constant):
            inputs.records[name] = fetch_series(spec, name, offline=offline)
    return inputs.records[name]
