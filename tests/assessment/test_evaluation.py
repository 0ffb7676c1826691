"""A varied design shares the stages that its change does not reach, and no others."""

import math

import numpy as np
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


def test_a_new_cut_in_does_not_run_the_model_again_and_a_new_support_keeps_the_energy():
    first = evaluation()
    energy = first.energy
    slower = first.with_keys(cut_in=1.0)
    assert slower.response is first.response
    assert slower.energy is not energy
    heavier = first.with_keys(drag_coefficient=2.0)
    assert heavier.energy is energy
    # The solid disc's drag, ½ρC_dAV², at the highest speed.
    assert heavier.anchor_load == pytest.approx(0.5 * 1000 * 2 * math.pi * 2.2**2)


def test_ratings_that_are_scored_in_one_pass_equal_those_that_are_evaluated_one_by_one():
    ratings = [500.0, 2000.0, 50_000.0]
    (together,) = evaluation().at_ratings(np.array(ratings))
    singly = [evaluation(rated_power=f"{rating} W").scores for rating in ratings]
    np.testing.assert_allclose(together.scores.mean_power, [one.mean_power for one in singly])
    np.testing.assert_allclose(together.scores.lcoe, [one.lcoe for one in singly])
