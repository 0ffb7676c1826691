"""What a plugin under a head gains, or keeps, with no edit."""

import pytest

from headrace.contracts.registry import load_registry

# It runs on 1 m³/s or more, and takes up to 2.
WHEEL = """
import numpy as np
from headrace import *

HEADRACE_API = 1

class Wheel(Model):
    name = "screw"
    pitch: float = 1.0

    def compute(self, flow):
        taken = np.minimum(flow.discharge, 2) * (flow.discharge >= 1)
        return Performance(5000 * self.pitch * taken * flow.head)

@hookimpl
def headrace_models():
    return [Wheel]
"""


def test_it_keeps_a_name_that_a_built_in_model_yields_and_its_units_are_staged(install, summary_of):
    install("screw", edit=lambda _: WHEEL)
    entry = {"model": "screw", "pitch": 0.5, "count": 3}
    summary = summary_of(head=2, discharge=2.5, turbines=[entry])
    assert summary["turbines"][0]["mean_power_kw"] == pytest.approx(2.5 * 2.5 * 2 * 0.81)
    assert summary["turbines"][0]["mean_flow_taken_m3_s"] is None
    assert not load_registry().clashes


def test_if_it_breaks_the_built_in_model_does_not_stand_in(install, summary_of):
    install("screw", edit=lambda _: WHEEL + "raise OSError('no licence file')")
    (turbine,) = summary_of(head=2, discharge=2.5, turbines=[{"model": "screw"}])["turbines"]
    assert (turbine["status"], "no licence file" in turbine["reason"]) == ("failed", True)


def test_two_other_plugins_with_that_name_still_clash(install):
    install("screw")
    install("screw", package="rival-turbines")
    assert "acme-turbines 2.5 and rival-turbines 2.5" in load_registry().clashes["screw"]
