import numpy as np
import pandas as pd
import pytest


def flood(size, days=35):
    """A river's current that swells for about a week, at every half hour."""
    return size * np.exp(-(((np.arange(days * 48) / 48 - 20) / 3) ** 2))


@pytest.mark.parametrize("long_term", ["auto", "record"])
def test_a_flood_under_the_tide_is_recognised_and_designed_for(tidal, tide, inline, long_term):
    current = tide() / 3 - flood(0.7)
    results, findings = tidal(inline(current), long_term=long_term)
    assert results["design_basis"] == "tide_and_floods"
    assert results["design_speed"] > 1.5 * np.abs(current).max()
    assert findings["floods_unseen"]["effect"] == "doubt"
    assert "river_floods" in findings

    results, findings = tidal(inline(current), long_term=long_term, river_floods=False)
    assert results["design_basis"] == "margin"
    assert not {"floods_unseen", "river_floods"} & findings.keys()


def test_wind_that_blows_both_ways_is_no_river(tidal, tide, inline):
    wind = 0.4 * np.sin(np.arange(35 * 48) / 48 / 2)
    assert "river_floods" not in tidal(inline(tide() / 3 + wind), long_term="record")[1]


@pytest.mark.parametrize(("mean", "level"), [(0, "info"), (0.2, "warning")])
def test_a_short_record_says_that_it_may_have_missed_a_flood(tidal, tide, inline, mean, level):
    finding = tidal(inline(tide() + mean), long_term="record")[1]["floods_unseen"]
    assert (finding["level"], finding["effect"]) == (level, "none")


def test_a_small_river_adds_little_to_a_strong_tide(tidal, tide, inline):
    results, _ = tidal(inline(tide() + flood(0.15)), river_floods=True)
    # From one maximum, a river's 50-year flood is 7.3 times it.
    added = results["design_speed"] - results["astronomical_speed"]
    assert float(added) == pytest.approx(7.3 * 0.15, rel=0.3)


def test_cache_slough(accuracy, shared, tmp_path):
    record = accuracy.cache_slough(shared).iloc[::4]
    whole = accuracy.assess(record, tmp_path)
    assert whole["design_basis"] == "tide_and_floods"
    assert 1.1 * 1.1 < whole["design_speed"] < 2 * 1.1
    assert "safe side" not in str(whole["design_method"].values)

    # A dry year is a tenth low in energy, which a fit's own error of 1% would not hold.
    dry = accuracy.assess(record[pd.Timestamp("2019-07-03") : pd.Timestamp("2020-07-02")], tmp_path)
    outcome = accuracy.compare(dry, float(whole["mean_power_density"]))
    assert outcome["error"] < -0.05
    assert outcome["held"]
