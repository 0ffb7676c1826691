"""What people ordinarily type is read, and what has two readings is asked about."""

import json

import pytest

import headrace

ROTOR = "turbines: [{model: hydrokinetic, diameter: 2 m}]\n"
RIVER = "kind: river\nvelocity: 1.5 m/s\n"


def settings(results):
    return {row["key"]: row["value"] for row in json.loads(results.attrs["settings"])}


def series(values, start="2024-03-14", step="1 day"):
    return f"kind: river\nvelocity: {{values: {values}, start: {start}, step: {step}}}\n{ROTOR}"


def test_keys_and_choices_in_any_case_and_names_as_they_are(assess):
    results = assess(
        "Kind: River\nVELOCITY: 1.5 m/s\nBed: Mud\nDepth: 4,5 m\nLosses: {Ice: 5%}\nTurbines:\n"
        "  - {Model: Hydrokinetic, Name: Big, Cut-in: 0.5, Support: {Type: Pile}}\n"
    )
    found = settings(results)
    assert (found["kind"], found["bed"], found["depth"]) == ("river", "clay", 4.5)
    assert (found["losses.Ice"], found["cut_in"], found["support.type"]) == (0.05, 0.5, "pile")
    assert results["turbine"].item() == "Big"
    assert "taken as clay" in results.attrs["findings"]


@pytest.mark.parametrize(
    ("latitude", "longitude", "expected"),
    [
        ("61.2 N", "149.9 W", (61.2, -149.9)),
        ("61°12'N", "E 10° 30′ 36″", (61.2, 10.51)),
        ("33,5 s", "-70°30'", (-33.5, -70.5)),
    ],
)
def test_a_place_as_a_map_gives_it(assess, latitude, longitude, expected):
    place = f"location:\n  latitude: {latitude}\n  longitude: {longitude}\n"
    found = settings(assess(RIVER + place + ROTOR))
    assert (found["location.latitude"], found["location.longitude"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "start", ["14.03.2024", "14 Mar 2024", "'March 14th, 2024'", "14/3/2024", "3/14/2024 0:00"]
)
def test_a_date_with_one_reading(assess, start):
    results = assess(series("[1, 2]", start, "daily"))
    assert (results.attrs["start"][:10], results.attrs["end"][:10]) == ("2024-03-14", "2024-03-15")


@pytest.mark.parametrize(
    "values",
    ["[1,2,3]", "[1,2,\n  3]", "[1.0,2.0, 3]", "[100 cm/s, 2 m/s, 3 m/s]", "['1,0', 2, 3]"],
)
def test_a_list_with_one_reading(assess, values):
    assert assess(series(values))["speed"].values == pytest.approx([1, 2, 3])


def test_a_file_from_windows_or_a_web_page(assess):
    text = "name: Öse\r\nkind:\xa0river\r\nvelocity:\r\n\xa0\xa0value: 1.5\xa0m/s\xa0\r\n" + ROTOR
    results = assess(text, "cp1252")
    assert (results.attrs["site"], results["mean_speed"].item()) == ("Öse", 1.5)


def test_a_name_that_a_comment_cuts_gets_a_note_and_a_comment_gets_none(assess):
    assert 'took \\"#3\\" for a' in assess(f"name: Site #3\n{RIVER}{ROTOR}").attrs["findings"]
    assert "comment" not in assess(f"name: Site # the old\n{RIVER}{ROTOR}").attrs["findings"]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (series("[120.5, 1,200, 300]"), r':2: velocity.values\[1\]: "1,200" may be one value or 2'),
        (series("[120,5, 200]"), '"120,5" may be one value'),
        (series("[1 m/s, 2]"), "only some values have a unit"),
        (series("[1, 2]", "04/03/2024"), 'write "2024-03-04" or "2024-04-03"'),
        (
            RIVER + "turbines: [{model: betz, cost: {capital: 40,000}}]",
            r':3: .*capital: .*"40,000"',
        ),
        (RIVER + "depth:4.5 m\n\n" + ROTOR, ':3: .*write "depth: 4.5 m"'),
        (RIVER + "turbines: [{model: betz, diameter:2 m}]", ':3: .*write "diameter: 2 m"'),
        (RIVER + "turbines:\n  - model:betz", ':4: .*write "model: betz"'),
        (RIVER + "location: {latitude: 61 E}", "give N or S"),
        (RIVER + "Kind: tidal", ":3: Kind: unknown key"),
    ],
    ids=range(10),
)
def test_the_cause_and_its_line(assess, text, says):
    with pytest.raises(headrace.SiteError, match=says):
        assess(text)


def test_a_flood_of_errors_is_counted(assess):
    with pytest.raises(headrace.SiteError, match="and 895 more") as caught:
        assess(series(f"[{', '.join(['[1]'] * 900)}]"))
    assert len(str(caught.value).splitlines()) == 6
