import pytest

import headrace

BAD = """\
kind: river
veloctiy: 2 m/s
depth: -3 m
head: {file: nowhere.csv}
kind: tidal
turbines:
  - model: hydrokinetic
    diameter: 3 kW
    generator_efficiency: 90
    rated_power: 10
    cutin: 0.7
  - model: helicle
"""


def problems(source):
    with pytest.raises(headrace.SiteError) as caught:
        headrace.assess(source)
    return caught.value.problems


def test_all_faults_come_at_once_with_line_key_and_remedy(tmp_path):
    path = tmp_path / "bad.yaml"
    path.write_text(BAD)
    expected = [
        (2, "veloctiy", 'did you mean "velocity"'),
        (3, "depth", "above 0 m"),
        (4, "head.file", "there is no file"),
        (5, "kind", "repeats the key on line 1"),
        (8, "turbines[0].diameter", "is a power; give a length"),
        (9, "turbines[0].generator_efficiency", '"90%"'),
        (10, "turbines[0].rated_power", "has no unit"),
        (11, "turbines[0].cutin", 'did you mean "cut_in"'),
        (12, "turbines[1].model", 'did you mean "helical"'),
    ]
    found = problems(path)
    assert [(item.line, item.key) for item in found] == [row[:2] for row in expected]
    for item, (line, key, remedy) in zip(found, expected, strict=True):
        assert str(item).startswith(f"{path}:{line}: {key}: ")
        assert remedy in item.message


def test_a_data_files_fault_comes_with_the_site_files(tmp_path):
    (tmp_path / "flow.csv").write_text("time,speed\n2026-01-01,1\n2026-01-02,2\n")
    (tmp_path / "site.yaml").write_text("kind: rivr\nvelocity: {file: flow.csv}\n")
    kind, velocity = problems(tmp_path / "site.yaml")
    assert (kind.line, velocity.line) == (1, 2)
    assert "flow.csv" in velocity.message
    assert "unit" in velocity.message


ROTOR = {"model": "hydrokinetic", "diameter": 2}
INLINE = {"values": [1, 2], "start": "2026-01-01", "step": "1 h"}


@pytest.mark.parametrize(
    ("keys", "key", "says"),
    [
        ({"velocity": None}, "velocity", 'or a "head"'),
        ({"velocity": [1, 2]}, "velocity", "values"),
        ({"velocity": {"fiel": "a.csv"}}, "velocity", 'did you mean "file"'),
        ({"velocity": {**INLINE, "unit": "m"}}, "velocity.unit", "is a length"),
        ({"velocity": {**INLINE, "step": 1}}, "velocity.step", "has no unit"),
        ({"velocity": {**INLINE, "start": "1/2/2026"}}, "velocity.start", "has two readings"),
        ({"velocity": {**INLINE, "values": [1, "x"]}}, "velocity.values[1]", "give a number"),
        ({"velocity": {"rating": {"points": [[1, 1], [2, 2]]}}}, "velocity.rating", "discharge"),
        ({"depth": {**INLINE, "values": [3, -1]}}, "depth", "negative"),
        ({"depth": {"distribution": {"points": [[1, 1]]}}}, "depth", "cannot give the depth"),
        ({"depth": {"value": 3, "measured_at": "surface"}}, "depth.measured_at", "velocity"),
        ({"velocity": {**INLINE, "values": [1, True]}}, "velocity.values", "give a number"),
        ({"turbines": [{**ROTOR, "count": True}]}, "turbines[0].count", "give a number"),
        ({"finance": {"lifetime": True}}, "finance.lifetime", "give a number"),
        (
            {"discharge": 2, "velocity": {"rating": {"points": [[1, 1], [3, 2]]}, "degree": 3}},
            "velocity",
            "fit: polynomial",
        ),
        ({"density": 1.025}, "density", "at least 500"),
        ({"format": 2}, "format", "use one of: 1"),
        ({"bed": "rocks"}, "bed", 'did you mean "rock"'),
        ({"name": None}, "name", "remove the key"),
        ({"losses": {"ice": [0.1] * 11}}, "losses.ice", "give 12"),
        ({"losses": {"ice": {"janury": 0.1}}}, "losses.ice", "did you mean"),
        ({"finance": {"discount_rate": 8}}, "finance.discount_rate", '"8%"'),
        (
            {"turbines": [{**ROTOR, "support": {"anchor": "drag"}}]},
            "turbines[0].support",
            "type: moored",
        ),
        ({"turbines": []}, "turbines", "is empty"),
        ({"turbines": ["betz"]}, "turbines[0]", "{model: betz}"),
        ({"turbines": [{"diameter": 2}]}, "turbines[0].model", "is missing"),
        ({"turbines": [ROTOR, ROTOR]}, "turbines[1].name", "its own"),
        ({"turbines": [{**ROTOR, "count": 0}]}, "turbines[0].count", "at least 1"),
        ({"turbines": [{**ROTOR, "count": 2.5}]}, "turbines[0].count", "whole number"),
        ({"turbines": [{**ROTOR, "cut_in": 2, "cut_out": 1}]}, "turbines[0]", "never run"),
        ({"turbines": [{"model": "vortex", "cut_in": 1}]}, "turbines[0].cut_in", "free stream"),
        ({"turbines": [{"model": "power_curve"}]}, "turbines[0].curve", "is missing"),
        (
            {"turbines": [{**ROTOR, "cost": {"capital": {"per_kw": 4000}}}]},
            "turbines[0].cost.capital",
            "4000 per kW",
        ),
        (
            {"turbines": [{**ROTOR, "support": {"type": "pile", "friction": 0.4}}]},
            "turbines[0].support",
            "gravity or deadweight",
        ),
        (
            {
                "bed": "rock",
                "turbines": [{**ROTOR, "support": {"type": "moored", "anchor": "drag"}}],
            },
            "turbines[0].support.anchor",
            "deadweight",
        ),
    ],
)
def test_each_fault_names_its_key_and_remedy(keys, key, says):
    (problem,) = problems({"kind": "river", "velocity": 1, **keys})
    assert problem.key == key
    assert says in problem.message


def test_two_columns_with_one_heading_are_both_offered(tmp_path):
    path = tmp_path / "flow.csv"
    path.write_text("date,Speed (m/s),Speed (m/s)\n2026-01-01,1.1,1.3\n2026-01-02,1.2,1.4\n")
    (problem,) = problems({"kind": "river", "velocity": {"file": str(path)}})
    assert 'one of: "Speed (m/s)", "Speed (m/s)"' in problem.message
