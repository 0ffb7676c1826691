import pytest

from headrace.common.errors import SiteError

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
        ({"kind": "tidal", "head": 2}, POOL, "constant_head_in_tide", "2 m all the time"),
        ({"head": 2, "discharge": 5}, POOL | {"count": 2}, "discharge_shared", "equally"),
        (
            {"velocity": 2, "finance": {"price": 0.1}},
            ROTOR | {"cost": {"yearly": 90_000}},
            "does_not_pay",
            "less than it costs to run",
        ),
        (
            {"velocity": 2, "finance": {"price": 0.1, "fixed_charge_rate": 0.04}},
            ROTOR,
            "fixed_charge_rate_used",
            "below zero",
        ),
    ],
)
def test_a_finding_gives_the_reason_that_applies(summary_of, site, entry, code, words):
    findings = summary_of(**site, turbines=[entry])["findings"]
    assert words in {item["code"]: item["message"] for item in findings}[code]


def test_ice_with_no_reading_is_valued_as_open_water(summary_of, tmp_path):
    rows = [f"USGS\t01\t2026-01-0{day}\t{'Ice' if day == 2 else 100}\tA" for day in range(1, 5)]
    head = [
        "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd",
        "5s\t15s\t20d\t14n\t10s",
    ]
    (path := tmp_path / "gauge.rdb").write_text("\n".join(["# synthetic", *head, *rows, ""]))
    rating = {"rating": {"points": [[50, 1], [150, 3]], "units": ["cfs", "m/s"]}}
    summary = summary_of(discharge={"file": str(path)}, velocity=rating, turbines=[ROTOR])
    message = {item["code"]: item["message"] for item in summary["findings"]}["ice_downtime"]
    # A quarter of 8.143 kW for 8,766 hours.
    assert "up to about 17,800 kWh a year, 25.0%" in message


def test_a_fault_of_a_whole_entry_is_in_plain_words(summary_of):
    with pytest.raises(SiteError, match=r"\]: cut_out is not above cut_in"):
        summary_of(velocity=2, turbines=[ROTOR | {"cut_in": 2, "cut_out": 1}])


@pytest.mark.parametrize(
    ("losses", "codes"),
    [
        ({"availability": "95%"}, ["loss_large"]),
        ({"availability": ["95%"] * 12}, ["loss_large"]),
        ({"Jan": "20%", "february": "10%"}, ["loss_named_as_month"]),
        ({"downtime": "5%", "ice": {"jan": "100%", "feb": "100%"}}, []),
    ],
)
def test_a_loss_that_is_probably_not_what_was_meant_gets_a_warning(summary_of, losses, codes):
    summary = summary_of(velocity=1.5, losses=losses, turbines=[{"model": "betz", "diameter": 2}])
    assert [row["code"] for row in summary["findings"] if row["code"].startswith("loss_")] == codes


def curve(*points):
    return {"model": "power_curve", "curve": {"points": points, "units": ["m/s", "kW"]}}


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (ROTOR | {"cut_in": 1.95, "cut_out": 4}, 'lower "cut_in"'),
        (ROTOR | {"cut_in": 0.5, "cut_out": 2.05}, 'Raise its "cut_out"'),
        (curve([1, 1], [2.05, 8]), 'Extend its "curve"'),
        (curve([1.95, 7], [4, 8]), "starts in slower water, or"),
        ({"model": "vortex", "design_flow": 5, "min_flow": "20%"}, 'smaller "design_flow"'),
    ],
)
def test_a_p90_of_zero_names_the_end_of_the_range_that_stops_it(summary_of, entry, words):
    site = {"head": 2, "discharge": 1.02} if entry["model"] == "vortex" else {"velocity": 2}
    findings = summary_of(**site, turbines=[entry])["findings"]
    assert words in {item["code"]: item["message"] for item in findings}["p90_is_zero"]
