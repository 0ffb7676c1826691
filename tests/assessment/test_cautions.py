import pytest

ROTOR = {"model": "hydrokinetic", "diameter": 3}
POOL = {"model": "vortex", "pool_diameter": 4}
NO_WATER = {"head": 2, "discharge": 1, "environmental_flow": 2}


@pytest.mark.parametrize(
    ("site", "entry", "code", "words"),
    [
        ({"velocity": 0}, ROTOR, "no_energy", "never moves"),
        ({"velocity": 3}, ROTOR | {"cut_out": 2}, "no_energy", "cut_out"),
        ({"velocity": 3, "losses": {"shut": "100%"}}, ROTOR, "no_energy", "losses"),
        (NO_WATER, POOL, "no_energy", "environmental_flow"),
        (NO_WATER, {"model": "vortex", "design_flow": 1}, "no_energy", "environmental_flow"),
        ({"head": 2, "environmental_flow": 2}, POOL, "environmental_flow_unused", "not counted"),
        ({"head": 2, "discharge": 5}, POOL | {"count": 2}, "discharge_shared", "equally"),
        (
            {"velocity": 2, "finance": {"price": 0.1}},
            ROTOR | {"cost": {"yearly": 90_000}},
            "does_not_pay",
            "less than its yearly cost",
        ),
    ],
)
def test_a_finding_gives_the_reason_that_applies(summary_of, site, entry, code, words):
    findings = summary_of(**site, turbines=[entry])["findings"]
    assert words in {item["code"]: item["message"] for item in findings}[code]
