"""The verdict and the next steps. Whether a case pays is worked out here, by an annuity."""

import pytest

import headrace

ROTOR = {"model": "hydrokinetic", "diameter": 2, "support": {"type": "pile"}}
SITE = {"kind": "canal", "velocity": 2, "depth": 6, "losses": {"downtime": "5%"}}
FINANCE = {"price": 0.2, "discount_rate": "8%", "lifetime": 20}
ANNUITY = (1 - 1.08**-20) / 0.08


@pytest.fixture(scope="module")
def priced(summary_of):
    """The summary of a turbine that just pays at a share of its P50 or of its lifetime P90."""
    energy = summary_of(**SITE, turbines=[ROTOR])["turbines"][0]["uncertainty"]

    def summary(level, share, rivals=(), **site):
        cost = {"capital": round((0.2 * energy[level] * share - 100) * ANNUITY), "yearly": 100}
        turbines = [ROTOR | {"cost": cost}, *rivals]
        return summary_of(**SITE | {"finance": FINANCE, "turbines": turbines} | site)

    return summary


@pytest.mark.parametrize(
    ("level", "share", "verdict"),
    [
        ("lifetime_p90_kwh", 0.99, "go"),
        ("lifetime_p90_kwh", 1.01, "doubtful"),
        ("p50_kwh", 0.99, "doubtful"),
        ("p50_kwh", 1.01, "no"),
    ],
)
def test_the_verdict_turns_where_it_stops_paying(priced, level, share, verdict):
    assert priced(level, share)["verdict"] == verdict


def test_a_warning_on_the_turbine_bears_and_one_on_a_rival_does_not(priced):
    warned = priced("p50_kwh", 0.3, finance={"price": 0.2})
    assert (warned["verdict"], "one warning" in warned["verdict_why"]) == ("doubtful", True)
    rival = priced("p50_kwh", 0.3, [ROTOR | {"name": "huge", "diameter": 7}])
    assert rival["verdict"] == "go"
    assert [turbine["buildable"] for turbine in rival["turbines"]] == [True, False]


@pytest.mark.parametrize(
    ("keys", "verdict", "why"),
    [
        ({}, "doubtful", "No costs are given"),
        ({"cost": {"capital": 100, "yearly": 5}}, "doubtful", "No price"),
        ({"diameter": 7}, "no", "can be built"),
        ({"model": "betz"}, "doubtful", "no real turbine"),
    ],
)
def test_the_reason_is_given(summary_of, keys, verdict, why):
    summary = summary_of(**SITE, turbines=[ROTOR | keys])
    assert (summary["verdict"], why in summary["verdict_why"]) == (verdict, True)


def test_a_p90_of_zero_loses_to_a_sound_rival(summary_of):
    edgy = ROTOR | {"name": "edgy", "diameter": 2.5, "cut_in": 1.98}
    assert summary_of(**SITE, turbines=[edgy, ROTOR])["recommended"] == "hydrokinetic"
    assert summary_of(**SITE, turbines=[edgy])["recommended"] == "edgy"


def test_the_steps_name_the_defaults_that_were_used_and_no_others(summary_of):
    given = {"bearing_efficiency": 0.95}
    steps = summary_of(**SITE, turbines=[ROTOR | given])["next_steps"]
    (defaults,) = (step for step in steps if "defaults" in step)
    assert "the generator efficiency moves the energy by 10.0%" in defaults
    assert "bearing" not in defaults
    assert all(word in steps[-1] for word in ("grid", "consents", "fish", "navigation", "sediment"))


def test_a_users_paragraph_closes_the_report_as_text(tmp_path):
    site = SITE | {"turbines": [ROTOR], "report": {"notes": "Ask <b>the</b> owner, 2 m off."}}
    headrace.write_report(headrace.assess(site), tmp_path / "a.html", units="us")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Ask &lt;b&gt;the&lt;/b&gt; owner, 2 m off." in page.partition('id="next"')[2]


@pytest.mark.parametrize(
    ("diesel", "price", "verdict"),
    [({"fuel_price": 5}, 0.001, "go"), ({"fuel_price": 0.01}, 9, "no"), (None, 0.05, "no")],
)
def test_with_a_load_only_what_it_uses_pays(summary_of, diesel, price, verdict):
    """The turbine could sell 30 MWh a year for ten times its cost, but the load takes 0.9."""
    set_keys = {"rated_power": "0.2 kW", "idle_fuel": 0.05, "fuel_rate": 0.3}
    demand = {"load": {"mean": "0.1 kW", "hourly": [1, 2] * 12}}
    if diesel:
        demand["diesel"] = diesel | set_keys | {"cost": {"capital": 10, "yearly": "1%"}}
    summary = summary_of(
        **SITE,
        demand=demand,
        finance=FINANCE | {"price": price},
        turbines=[ROTOR | {"cost": {"capital": 1400, "yearly": "1%"}}],
    )
    assert summary["verdict"] == verdict, summary["findings"]


def test_what_keeps_it_from_go_is_the_first_step(priced):
    warned = priced("p50_kwh", 0.3, finance={"price": 0.2})
    assert warned["next_steps"][0] == "Settle the warning that bears on the verdict."
    loan = {"debt": {"share": "100%", "rate": "5%", "years": 1}}
    first, second = priced("p50_kwh", 0.3, finance=FINANCE | loan)["next_steps"][:2]
    assert first.startswith("Find terms for the loan")
    assert not second.startswith("Settle")
