"""WaterML 1 and 2. All the documents here are synthetic."""

import numpy as np
import pytest

from headrace.common.errors import DataError


def first(*series):
    body = "".join(series)
    return f'<timeSeriesResponse xmlns="http://www.cuahsi.org/waterML/1.1/">{body}</timeSeriesResponse>'


def time_series(variable, *values, station="01000001"):
    rows = "".join(
        f'<value dateTime="2020-01-0{day}T00:00:00-05:00" qualifiers="{code}">{value}</value>'
        for day, (value, code) in enumerate(values, 1)
    )
    return (
        f"<timeSeries><sourceInfo><siteCode>{station}</siteCode></sourceInfo>"
        f"<variable>{variable}</variable><values>{rows}</values></timeSeries>"
    )


def second(*observations):
    return (
        '<w:Collection xmlns:w="http://www.opengis.net/waterml/2.0" xmlns:om="urn:om" '
        f'xmlns:x="http://www.w3.org/1999/xlink">{"".join(observations)}</w:Collection>'
    )


def observation(name, unit, *points, station="Mill Creek", metadata=""):
    rows = "".join(f"<w:point><w:MeasurementTVP>{it}</w:MeasurementTVP></w:point>" for it in points)
    return (
        f'<om:OM_Observation><om:observedProperty x:title="{name}"/>'
        f'<om:featureOfInterest x:title="{station}"/><om:result><w:MeasurementTimeseries>{metadata}'
        f'<w:defaultPointMetadata><w:uom code="{unit}"/></w:defaultPointMetadata>{rows}'
        "</w:MeasurementTimeseries></om:result></om:OM_Observation>"
    )


def point(day, value, more=""):
    return f"<w:time>2020-01-0{day}T00:00:00+10:00</w:time><w:value>{value}</w:value>{more}"


DISCHARGE = "<variableCode>00060</variableCode><unit><unitCode>ft3/s</unitCode></unit>"


def test_the_usgs_codes_mean_what_they_do_in_its_other_files(read):
    flows = time_series(DISCHARGE, (100, "A"), (-999999, "P Ice"), (-999999, "P Eqp"))
    stage = time_series("<variableCode>00065</variableCode>", (3, "A"))
    series = read(first(stage, flows), "discharge")
    assert series.values == pytest.approx([2.8317, np.nan], rel=1e-4, nan_ok=True)
    assert series.ice.tolist() == [False, True]
    assert series.time[0] == np.datetime64("2020-01-01T05:00")


def test_another_agency_has_its_own_codes_and_units(read):
    variable = (
        '<variableCode vocabulary="Own">Q1</variableCode><variableName>Abfluss</variableName>'
        '<units unitsAbbreviation="l/s"/><NoDataValue>-1</NoDataValue>'
    )
    series = read(first(time_series(variable, (500, "C"), (-1, ""))), "discharge")
    assert (series.values, series.ice) == (pytest.approx([0.5]), None)


def test_the_second_version_with_gaps_and_stations(read):
    suspect = '<w:metadata><w:quality x:href="urn:quality/suspect"/></w:metadata>'
    document = second(
        observation("Discharge", "m3/s", point(1, 4), point(2, ""), point(3, 900, suspect)),
        observation("Discharge", "[ft_i]3/s", point(1, 100), station="Rock Creek"),
    )
    with pytest.raises(DataError, match="one of: Mill Creek, Rock Creek"):
        read(document, "discharge")
    series = read(document, "discharge", station="Mill Creek")
    assert (series.values.tolist(), series.time[0]) == ([4], np.datetime64("2019-12-31T14:00"))
    other = read(document, "discharge", station="rock creek")
    assert other.values == pytest.approx([2.8317], rel=1e-4)


def test_points_at_even_steps_take_their_times_from_the_series(read):
    steps = "<w:baseTime>2020-01-01T00:00:00Z</w:baseTime><w:spacing>PT15M</w:spacing>"
    points = ["<w:value>1</w:value>"] * 2
    series = read(second(observation("Water velocity", "m/s", *points, metadata=steps)))
    assert series.time[1] == np.datetime64("2020-01-01T00:15")


@pytest.mark.parametrize(
    ("series", "name", "unit"), [("depth", "Water level", "m"), ("velocity", "Wind speed", "m/s")]
)
def test_a_fitting_unit_alone_does_not_make_the_series(read, series, name, unit):
    with pytest.raises(DataError, match=f'it has no {series}; give as "column" one of: {name}'):
        read(second(observation(name, unit, point(1, 2))), series)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("is_external", [False, True])
def test_no_entity_is_expanded(read, tmp_path, encoding, is_external):
    (tmp_path / "own.txt").write_text("100")
    entity = f'SYSTEM "{(tmp_path / "own.txt").as_uri()}"' if is_external else '"100"'
    document = f"<!DOCTYPE d [<!ENTITY e {entity}>]>" + first(time_series(DISCHARGE, ("&e;", "")))
    with pytest.raises(DataError, match="entities are never expanded"):
        read(document.encode(encoding), "discharge")


def test_a_document_that_is_cut_off_is_refused(read):
    with pytest.raises(DataError, match="broken or cut off"):
        read(first(time_series(DISCHARGE, (1, "A")))[:-30], "discharge")
