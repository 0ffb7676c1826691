"""What a layout may say in a site file."""

import pytest

import headrace
from headrace.site.blocks.installation import Installation


@pytest.mark.parametrize(
    ("keys", "count", "along"),
    [
        ({"rows": 2, "columns": 2}, None, [0, 0, 20, 20]),
        ({"rows": 3}, None, [0, 20, 40]),
        ({"rows": 3}, 4, [0, 0, 20, 40]),
        ({"columns": 2}, 5, [0, 0, 20, 20, 40]),
    ],
)
def test_rows_and_count(keys, count, along):
    layout = keys | {"row_spacing": "10 D", "column_spacing": "10 ft"}
    entry = Installation(model="betz", layout=layout, **({"count": count} if count else {}))
    assert entry.count == len(along)
    assert entry.given("count") == bool(count)
    places = entry.layout.positions(entry.count, diameter=2)
    assert places[:, 0].tolist() == along
    assert set(places[:, 1]) <= {0, 3.048}


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        (
            "{rows: 2, columns: 2, row_spacing: 9, column_spacing: 9}",
            'places 4 units, but "count" is 3',
        ),
        ("{coordinates: [[0, 0], [9, 0]]}", 'places 2 units, but "count" is 3'),
        ("{coordinates: [[0, 0], [9, 0], [9, 6 ft]]}", "units 2 and 3 are 1.829 m apart"),
        ("{coordinates: [[0, 0], [0, 0], [9, 0]]}", "units 1 and 2 are 0 m apart"),
        ("{coordinates: [[0, 0], [9], [18, 0]]}", "unit 2 is not a pair"),
        ("{coordinates: [[0, 0]], rows: 1}", "keep one of them"),
        ("{rows: 1, column_spacing: 2.9}", "rotors overlap"),
        ("{rows: 3, row_spacing: 0.5 D}", "rotors overlap"),
        ("{rows: 3, row_spacing: 3 kW}", "is a power"),
        ("{rows: 3}", 'add "row_spacing"'),
        ("{rows: 2, row_spacing: 9}", 'add "column_spacing"'),
        ("{rows: 4, row_spacing: 9}", "give fewer rows"),
        ("{}", "places nothing"),
    ],
)
def test_faults_are_at_their_line(tmp_path, layout, words):
    path = tmp_path / "site.yaml"
    entry = f"- model: betz\n  diameter: 3\n  count: 3\n  layout: {layout}\n"
    path.write_text(f"kind: river\nvelocity: 2\nturbines:\n{entry}")
    with pytest.raises(headrace.SiteError) as raised:
        headrace.assess(path)
    (problem,) = raised.value.problems
    assert problem.line == 7
    assert words in problem.message


def test_too_many_units():
    with pytest.raises(ValueError, match="give at most 500"):
        Installation(model="betz", layout={"rows": 30, "columns": 30})
