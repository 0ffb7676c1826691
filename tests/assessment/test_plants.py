"""Units that start one after another, the licence, and the tailwater."""

import math

import numpy as np
import pytest

import headrace

# kW for each m³/s under 2 m.
SCREW = 9.80665 * 2 * 0.69
SCREWS = {"model": "screw", "design_flow": 5, "count": 2}


def daily(values):
    return {"values": list(values), "unit": "m3/s", "start": "2026-01-01", "step": "1 d"}


def codes(summary):
    return {item["code"]: item for item in summary["findings"]}


@pytest.mark.parametrize(
    ("count", "discharge", "taken"),
    [(2, 0.9, 0), (2, 1.5, 1.5), (2, 7, 7), (2, 30, 10), (5000, 1.5, 1.5), (5000, 2000, 2000)],
)
def test_two_screws_run_where_one_does(summary_of, count, discharge, taken):
    entry = SCREWS | {"count": count}
    (turbine,) = summary_of(head=2, discharge=discharge, turbines=[entry])["turbines"]
    assert turbine["mean_power_kw"] == pytest.approx(SCREW * taken)
    assert turbine["mean_flow_taken_m3_s"] == pytest.approx(taken)
    assert turbine["details"]["mean_flow_m3_s"] == pytest.approx(taken / count)


def test_a_second_propeller_waits_until_it_adds_power(summary_of):
    def power(discharge, count):
        entry = {"model": "propeller", "design_flow": 5, "count": count}
        return summary_of(head=4, discharge=discharge, turbines=[entry])["turbines"][0][
            "mean_power_kw"
        ]

    assert power(6, 2) == pytest.approx(power(5, 1))
    assert power(9, 2) == pytest.approx(2 * power(4.5, 1))


def test_a_sweep_stages_each_count_and_rating():
    entry = SCREWS | {"sweep": {"count": [1, 4], "rated_power": ["10 kW", "90 kW"]}}
    results = headrace.assess({"kind": "canal", "head": 2, "discharge": 2.5, "turbines": [entry]})
    # There is water for two screws at most, so four of 10 kW give 20.
    expected = [[10, SCREW * 2.5], [20, SCREW * 2.5]]
    assert results["design0_annual_energy"].values / 8766 == pytest.approx(np.array(expected))


def test_the_p90_stages_the_units_and_keeps_the_hands_off_flow(summary_of):
    others = dict.fromkeys(("head", "performance", "year_to_year", "record_length"), 0)
    summary = summary_of(
        head=2,
        discharge=daily([1, 3.2]),
        environmental_flow="Q95",
        uncertainty=others | {"discharge": 0.1},
        turbines=[SCREWS],
    )
    taken = (3.2 * math.exp(-0.12815516) - 1) / 2
    assert summary["turbines"][0]["uncertainty"]["p90_kwh"] == pytest.approx(SCREW * taken * 8766)


@pytest.mark.parametrize(
    ("keys", "hands_off", "taken"),
    [
        ({"environmental_flow": "Q95"}, 2, 171 / 20),
        ({"environmental_flow": "q50", "abstraction_share": "50%"}, 11, 45 / 40),
        ({"environmental_flow": "500 l/s", "abstraction_share": 0.25}, 0.5, 10 / 4),
    ],
)
def test_the_licence(summary_of, keys, hands_off, taken):
    entry = {"model": "screw", "design_flow": 20, "min_flow": 0}
    summary = summary_of(head=2, discharge=daily(range(1, 21)), turbines=[entry], **keys)
    assert summary["resource"]["q95_m3_s"] == 2
    assert summary["resource"]["environmental_flow_m3_s"] == hands_off
    assert summary["turbines"][0]["mean_power_kw"] == pytest.approx(SCREW * taken)


def test_a_percentile_of_a_constant_leaves_nothing_and_says_so(summary_of):
    summary = summary_of(head=2, discharge=3, environmental_flow="Q95", turbines=[SCREWS])
    assert summary["turbines"][0]["mean_power_kw"] == 0
    assert "percentile_of_constant" in codes(summary)


TAILWATER = {"gross": "2.5 m", "flood_head": "1 m", "at_discharge": "300 m3/s"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"environmental_flow": "Q950", "discharge": 3}, "not a percentile"),
        ({"environmental_flow": "Qmean", "discharge": 3}, "not a percentile"),
        ({"environmental_flow": "3 m", "discharge": 3}, "give a discharge"),
        ({"environmental_flow": "Q95"}, 'add "discharge"'),
        ({"abstraction_share": "50%"}, 'add "discharge"'),
        ({"abstraction_share": 50, "discharge": 3}, "50%"),
        ({"head": TAILWATER}, 'add "discharge"'),
        ({"head": TAILWATER | {"flood_head": 3}, "discharge": 3}, "swap"),
        ({"depth": TAILWATER, "discharge": 3}, "cannot give the depth"),
    ],
)
def test_faults(summary_of, keys, words):
    with pytest.raises(headrace.SiteError, match=words):
        summary_of(**{"head": 2} | keys)


def test_the_tailwater_rises_until_the_weir_is_drowned():
    site = {"kind": "river", "head": TAILWATER, "discharge": daily([0, 100, 300, 400, 900])}
    results = headrace.assess(site | {"turbines": [SCREWS]})
    assert results["head"].values == pytest.approx([2.5, 2, 1, 0.5, 0])
    assert float(results["mean_power"][0]) == pytest.approx(1e3 * SCREW / 2 * 10 * 3.5 / 5)


@pytest.mark.parametrize(
    ("head", "peak", "is_warned"), [(2, 40, True), (2, 8, False), (TAILWATER, 40, False)]
)
def test_a_constant_head_beside_a_river_that_floods(summary_of, head, peak, is_warned):
    found = codes(summary_of(head=head, discharge=daily([4, 5, 5, peak]), turbines=[SCREWS]))
    assert ("constant_head_in_flood" in found) == is_warned


def test_ice_with_no_reading_does_not_pass_for_a_dry_river(summary_of, tmp_path):
    rows = [f"USGS\t01234567\t2026-01-{day:02}\t{100 * day}\tA" for day in range(6, 26)]
    iced = [f"USGS\t01234567\t2026-01-{day:02}\tIce\tA" for day in range(1, 6)]
    header = "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\n5s\t15s\t20d\t14n\t10s"
    (path := tmp_path / "gauge.rdb").write_text("\n".join([header, *iced, *rows, ""]))
    summary = summary_of(head=2, discharge={"file": str(path)}, turbines=[SCREWS])
    assert summary["resource"]["q95_m3_s"] == pytest.approx(700 * 0.3048**3)
