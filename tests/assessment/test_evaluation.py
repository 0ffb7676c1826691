"""A varied design shares the stages that its change does not reach, and no others."""

import pytest

from headrace.assessment.evaluation.machines import evaluate
from headrace.assessment.study import load_study
from headrace.assessment.supply.offtake import offtake_of
from headrace.contracts.registry import load_registry
from headrace.resource.build import build_resource

ROTOR = {"model": "hydrokinetic", "diameter": 2, "cost": {"capital": 20000}}
SITE = {
    "kind": "river",
    "depth": 5,
    "velocity": {"values": [0.8, 1.5, 2.2], "unit": "m/s", "start": "2026-01-01", "step": "1 h"},
    "finance": {"price": 0.2, "discount_rate": "10%", "lifetime": 10},
}


def evaluation(site=SITE, **keys):
    study = load_study(site | {"turbines": [ROTOR | keys]}, load_registry())
    resource = build_resource(study.site, study.inputs, [])
    offtake = offtake_of(study.site, resource, None, [])
    return evaluate(study.site, resource, offtake, study.turbines[0])


def test_a_new_discount_rate_recomputes_no_energy():
    first = evaluation()
    energy = first.energy
    assert first.scores.lcoe == pytest.approx(20000 / 6.1446 / energy.annual_energy, rel=1e-4)
    cheaper = evaluation(SITE | {"finance": SITE["finance"] | {"discount_rate": "5%"}})
    second = first.varied(site=cheaper.site)
    assert second.energy is energy
    assert second.scores.lcoe == pytest.approx(20000 / 7.7217 / energy.annual_energy, rel=1e-4)


@pytest.mark.parametrize(
    "keys",
    [{"cut_in": 1.0}, {"rated_power": 2000.0}, {"generator_efficiency": 0.5}, {"count": 3}],
)
def test_a_varied_design_equals_one_that_is_evaluated_afresh(keys):
    first = evaluation()
    before = first.energy.annual_energy
    typed = {key: f"{value} W" if key == "rated_power" else value for key, value in keys.items()}
    varied, fresh = first.with_keys(**keys), evaluation(**typed)
    assert varied.energy.annual_energy == pytest.approx(fresh.energy.annual_energy)
    assert varied.scores.lcoe == pytest.approx(fresh.scores.lcoe)
    assert varied.energy.annual_energy != pytest.approx(before)
