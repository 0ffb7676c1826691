"""A seeded part of the benchmark on gauged rivers, from the regions that the method did not see."""

import runpy


def test_the_p90_its_interval_and_the_design_speed_come_true(root, shared, monkeypatch):
    monkeypatch.syspath_prepend(root / "benchmarks")
    trial = runpy.run_path(str(root / "benchmarks/calibration.py"))["trial"]
    rows = trial(shared, "unseen", most=1, every=6)
    # So few windows pin a share down only to some points, so the bounds are wider than the
    # benchmark's.
    for _, machine in rows.groupby("machine"):
        assert 0.85 < machine["P90"].mean() < 0.95
        assert 0.76 < machine["interval"].mean() < 0.97
    assert 0.005 < rows["flood"].mean() < 0.035
    narrowness = rows.groupby("rivers")["P90 over P50"].median()
    assert narrowness["wet"] > narrowness["dry"]
