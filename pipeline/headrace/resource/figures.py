"""The figures that the results hold of the resource."""

from collections.abc import Mapping
from typing import Any

from headrace.common.numeric import Floats, Times
from headrace.results.declaration import (
    SHARE,
    TEXT,
    TIME,
    VARIES,
    Result,
    WholeNumbers,
    figure,
    part,
)

SERIES_UNITS = {"speed": "m/s", "discharge": "m3/s", "head": "m", "depth": "m"}


class Extension(Result, stored_as="extension_{field}", dims="extension"):
    """A short record that was extended."""

    of: str = figure(TEXT, "Series that was extended", indexes=True)
    by: str = figure(TEXT, "Method of extension: line or rating")
    overlap_days: float = figure("1", "Days in common", "resource.extension.overlap_days")
    correlation: float = figure("1", "Correlation of logarithms", "resource.extension.correlation")
    years: float = figure("year", "Data after extension", "resource.extension.years")
    lag_days: float = figure("1", "Days by which the site lags", "resource.extension.lag_days")
    beyond_share: float = figure(SHARE, "Time extrapolated", "resource.extension.beyond_share")


class ExtensionLine(Result, stored_as="{tag}_{field}", dims="{tag}_line_point"):
    """The days in common of a short and a long record, and the line through them."""

    unit: str
    overlap_long: Floats = figure(VARIES, "Long record's {tag}", dims="{tag}_overlap_day")
    overlap_own: Floats = figure(VARIES, "Daily {tag} at the site", dims="{tag}_overlap_day")
    line_long: Floats = figure(VARIES, "Long record's {tag} along the fitted line")
    line_own: Floats = figure(VARIES, "Site's {tag} along the fitted line")
    line_seen: Floats = figure("1", "1 where the line is within the overlap")


class RatingCurve(Result, stored_as="{tag}_rating_{field}", dims="{tag}_rating_point"):
    """A rating's rows, and the curve through them."""

    unit: str
    fit: str = figure(TEXT, "How the rating curve was fitted", dims="")
    scatter: float | None = figure(SHARE, "Scatter of the rows about the curve", dims="")
    row_discharge: Floats = figure("m3/s", "Discharge of each row", dims="{tag}_rating_row")
    row_value: Floats = figure(VARIES, "The {tag} of each row", dims="{tag}_rating_row")
    discharge: Floats = figure("m3/s", "Discharge along the rating curve")
    value: Floats = figure(VARIES, "The {tag} along the rating curve")
    coefficients: Floats | None = figure(
        "1", "Coefficients of the fit, in SI", dims="{tag}_rating_term", default=None
    )


class SeriesFigures(Result, stored_as="{tag}_{field}"):
    """The curves of one variable of the flow."""

    unit: str
    duration: Floats = figure(VARIES, "Duration curve of the {tag}", dims="exceedance")
    duration_rows: Floats | None = figure(
        "1", "Exceedance of each given row", dims="{tag}_table_row", default=None
    )
    record: Floats | None = figure(
        VARIES, "Recorded {tag}, thinned", name="record_{tag}", dims="record", default=None
    )
    rating: RatingCurve | None = part(default=None)
    line: ExtensionLine | None = part(default=None)


class Samples(Result, dims="sample"):
    """The long-term flow."""

    weight: Floats = figure("1", "Share of a long-term year that the sample stands for")
    time: Times | None = figure(TIME, "Time of each sample, UTC", default=None)
    speed: Floats | None = figure("m/s", "Speed of each sample", default=None)
    discharge: Floats | None = figure("m3/s", "Discharge of each sample", default=None)
    head: Floats | None = figure("m", "Head of each sample", default=None)
    depth: Floats | None = figure("m", "Depth of each sample", default=None)
    direction: Floats | None = figure("degree", "Direction of each sample", default=None)


class TidalEllipses(Result, stored_as="constituent_{field}", dims="constituent"):
    """The tide's constituents, the largest first."""

    name: list[str] = figure(TEXT, "Name of the constituent", indexes=True)
    period: Floats = figure("s", "Period of the constituent")
    amplitude: Floats = figure("m/s", "Major axis of its ellipse")
    minor: Floats = figure("m/s", "Minor axis of its ellipse")
    phase: Floats = figure("degree", "Greenwich phase lag of the flood's peak")
    inferred: Floats = figure("1", "1 if the record cannot separate the constituent")


class TideSample(Result, stored_as="fit_{field}", dims="fit"):
    """A fortnight of the tide, to draw. NaN marks a gap."""

    time: Times = figure(TIME, "Time of the drawn tide, UTC", indexes=True)
    tide: Floats = figure("m/s", "Harmonic tide, flood positive")
    measured: Floats | None = figure("m/s", "Measured current, flood positive", default=None)


class TideFigures(Result):
    """A harmonic tide, and how well it fits the record where there is one."""

    constituents: TidalEllipses = part()
    drawn: TideSample = part()
    astronomical_speed: float = figure("m/s", "Highest astronomical current")
    tide_explained: float | None = figure(SHARE, "Variance that the tide explains", default=None)
    non_tidal_energy_share: float | None = figure(SHARE, "Non-tidal energy share", default=None)
    record_power_density: float | None = figure("W/m2", "Power density in the record", default=None)


class FloodAndEbb(Result):
    """The two streams of a tide."""

    flood_mean_speed: float = figure("m/s", "Mean speed of the flood")
    ebb_mean_speed: float = figure("m/s", "Mean speed of the ebb")
    flood_direction: float = figure("degree", "Flood direction", "resource.flood_direction_deg")
    ebb_direction: float = figure("degree", "Ebb direction", "resource.ebb_direction_deg")
    direction_asymmetry: float = figure("degree", "Departure of flood and ebb from opposite")
    speed_asymmetry: float = figure("1", "Mean speed of the flood over that of the ebb")
    flood_energy_share: float = figure(SHARE, "Flood's share of the water's energy")


class CurrentRose(Result, stored_as="rose_{field}", dims="rose_direction"):
    """The flow by direction and speed."""

    direction: Floats = figure("degree", "Centre of the sector")
    speed: Floats = figure("m/s", "Lower edge of the speed class", dims="rose_speed")
    share: Floats = figure("1", "Share of the time", dims="rose_direction rose_speed")
    energy_share: Floats = figure("1", "Sector's share of the energy")


class FloodFrequency(Result, dims="maximum"):
    """The annual maxima of the discharge or the speed, and the distribution fitted to them."""

    unit: str
    annual_maximum: Floats = figure(VARIES, "Highest value of each water year")
    annual_maximum_period: Floats = figure("year", "Its return period, by rank")
    annual_maximum_fit: Floats = figure(VARIES, "Fitted level at that return period")
    flood_period: Floats = figure("year", "Return period", dims="flood_point", indexes=True)
    flood_level: Floats = figure(VARIES, "Fitted level at each return period", dims="flood_point")


class DesignFlood(Result, stored_as="design_{field}"):
    """The 50-year discharge."""

    discharge: float = figure("m3/s", "50-year discharge", "resource.design_discharge_m3_s")
    discharge_low: float = figure("m3/s", "Low end of its 90% interval")
    discharge_high: float = figure("m3/s", "High end of its 90% interval")


class DesignCurrent(Result, stored_as="design_{field}"):
    """How the design speed was found."""

    speed_low: float = figure(
        "m/s", "Low end of the design speed's 90% interval", "resource.design_speed_low_m_s"
    )
    speed_high: float = figure("m/s", "High end of that interval", "resource.design_speed_high_m_s")
    basis: str = figure(TEXT, "What the design speed rests on")
    method: str = figure(TEXT, "How the design speed was found")


class Extremes(Result):
    """The design flood and the design current."""

    frequency: FloodFrequency | None = part(default=None)
    flood: DesignFlood | None = part(default=None)
    current: DesignCurrent | None = part(default=None)


def _statistic(unit: str, label: str, key: str = "") -> Any:
    return figure(unit, label, key and f"resource.{key}", default=None)


class Statistics(Result):
    """The long-term means and the highest values."""

    mean_speed: float | None = _statistic("m/s", "Mean speed", "mean_speed_m_s")
    max_speed: float | None = _statistic("m/s", "Highest speed", "max_speed_m_s")
    max_measured_speed: float | None = _statistic(
        "m/s", "Highest measured speed", "max_measured_speed_m_s"
    )
    mean_power_density: float | None = _statistic(
        "W/m2", "Mean power density, ½ρV³", "mean_power_density_w_m2"
    )
    mean_discharge: float | None = _statistic("m3/s", "Mean discharge", "mean_discharge_m3_s")
    max_discharge: float | None = _statistic("m3/s", "Highest discharge", "max_discharge_m3_s")
    mean_head: float | None = _statistic("m", "Mean head", "mean_head_m")
    max_head: float | None = _statistic("m", "Highest head")
    mean_depth: float | None = _statistic("m", "Mean depth")
    max_depth: float | None = _statistic("m", "Highest depth")


class ResourceFigures(Result):
    """The figures of the site's water resource."""

    basis: str = figure(TEXT, "Form of the long-term flow", "resource.basis")
    rests_on: str = figure(TEXT, "The data that the figures rest on", "resource.rests_on")
    samples: int = figure("1", "Valid rows that were read", "resource.samples")
    coverage: float | None = figure(SHARE, "Share of the record with data", "resource.coverage")
    density: float = figure("kg/m3", "Density of the water")
    lowest_depth: float | None = figure("m", "Lowest depth")
    design_speed: float | None = figure("m/s", "Design speed", "resource.design_speed_m_s")
    exceedance: Floats = figure("1", "Share of the time exceeded", dims="exceedance")
    statistics: Statistics = part()
    series: Mapping[str, SeriesFigures] = part(*SERIES_UNITS)
    extension: list[Extension] = part()
    tide: TideFigures | None = part()
    streams: FloodAndEbb | None = part()
    rose: CurrentRose | None = part()
    extremes: Extremes | None = part()
    flow: Samples | None = part()
    record_time: Times | None = figure(
        TIME, "Time of the thinned record, UTC", dims="record", indexes=True, default=None
    )
    month: WholeNumbers | None = figure("1", "Calendar month", dims="month", default=None)
    year: WholeNumbers | None = figure("1", "Calendar year", dims="year", default=None)
    year_coverage: Floats | None = figure(
        "1", "Share of the year with data", dims="year", default=None
    )
