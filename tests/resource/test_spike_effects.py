"""What a wild sample does to the design speed. The tide is synthetic."""

import re

import numpy as np
import pytest

from headrace.assessment.study import load_study
from headrace.contracts.registry import load_registry
from headrace.resource.build import build_resource

HOURS = np.arange(0, 24 * 100, 2)
TIDE = 1.8 * np.cos(2 * np.pi * HOURS / 12.4206) + 0.7 * np.cos(2 * np.pi * HOURS / 12)
TIDE += np.random.default_rng(0).normal(0, 0.03, len(HOURS))
# The strongest flood of a neap tide.
NEAP = 615 + int(TIDE[615:625].argmax())


@pytest.fixture
def resource_of(tmp_path):
    def build(values, keys=""):
        times = np.datetime64("2021-01-01T00:00") + HOURS.astype("timedelta64[h]")
        rows = "".join(f"{time},{value:.3f}\n" for time, value in zip(times, values, strict=True))
        (tmp_path / "tide.csv").write_text(f"Time,Velocity (m/s)\n{rows}")
        (tmp_path / "site.yaml").write_text(
            f"kind: tidal\nlocation: {{latitude: 50, longitude: 0}}\n"
            f"velocity: {{file: tide.csv{keys}}}\n"
            "turbines: [{model: betz, diameter: 2 m}]\n"
        )
        study = load_study(tmp_path / "site.yaml", load_registry(), offline=True)
        findings = list(study.inputs.findings)
        resource = build_resource(study.site, study.inputs, findings)
        return resource, [finding for finding in findings if finding.code == "spikes"]

    return build


@pytest.mark.parametrize("speed", [2.1, 6.0], ids=["below the spring tides", "above all"])
def test_the_warning_gives_the_design_speed_with_and_without_it(resource_of, speed):
    sound, none = resource_of(TIDE)
    wild, (finding,) = resource_of(np.where(np.arange(len(TIDE)) == NEAP, speed, TIDE))
    kept, calm = re.search(r"is ([\d.]+) m/s, against ([\d.]+) m/s", finding.message).groups()
    assert (none, finding.level, finding.effect) == ([], "warning", "doubt")
    assert float(kept) == pytest.approx(wild.design_speed, rel=0.01)
    assert float(calm) == pytest.approx(sound.design_speed, rel=0.01)


def test_spikes_can_be_dropped(resource_of):
    values = np.where(np.arange(len(TIDE)) == NEAP, 6, TIDE)
    resource, findings = resource_of(values, ", spikes: drop")
    assert findings == []
    assert resource.top_speed == pytest.approx(np.abs(TIDE).max(), abs=1e-3)
