"""The dispatch, against a worked case, a plain loop, and Microgrids.py."""

import microgrids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headrace.assessment.supply.dispatch import Microgrid, dispatch

HOUR = 3600.0


def plant(rating, lowest, capacities, loss=0.05, rate=1.0):
    """In kW and kWh."""
    capacities = np.array(capacities, float)
    return Microgrid(
        rating * 1e3,
        lowest * 1e3,
        capacities * 3.6e6,
        capacities * 0,
        capacities * 1e3 * rate,
        loss,
    )


def test_six_hours_by_hand():
    need = np.array([10, 10, 10, 10, 10, 30]) - np.array([30, 20, 5, 0, 0, 0])
    flows = dispatch(need[:, None] * 1e3, plant(20, 0, [20]), HOUR)
    diesel = flows.diesel / 1e3
    assert (0.08 * 20 * (diesel > 0) + 0.25 * diesel).sum() == pytest.approx(9.6881, abs=1e-4)
    assert flows.curtailed.sum() / 1e3 == pytest.approx(8.9474, abs=1e-4)
    assert flows.unmet.sum() / 1e3 == pytest.approx(10)


@given(
    seed=st.integers(0, 1000),
    steps=st.sampled_from([1, 50, 2100]),
    step=st.sampled_from([600.0, HOUR]),
    rating=st.sampled_from([0, 30, 200]),
    lowest=st.floats(0, 1),
    capacities=st.lists(st.sampled_from([0, 5, 300, 50_000]), min_size=1, max_size=3),
    loss=st.floats(0, 0.3),
    rate=st.floats(0.05, 2),
)
def test_energy_balances_in_every_step(seed, steps, step, rating, lowest, capacities, loss, rate):
    random = np.random.default_rng(seed)
    load = random.uniform(0, 1e5, (steps, 1))
    turbines = random.uniform(-5e4, 2e5, (steps, len(capacities))).clip(0)
    kit = plant(rating, rating * lowest, capacities, loss, rate)
    flows = dispatch(load - turbines, kit, step)

    # The battery's power is taken from its charge, and so checks the steps against each other.
    charge = flows.reserve * (1 + loss) * step
    gained = np.diff(charge, axis=0) / step
    given_out = np.where(gained > 0, -gained / (1 - loss), -gained / (1 + loss))
    others = turbines + flows.diesel + flows.unmet - flows.curtailed - load
    np.testing.assert_allclose(others[:-1] + given_out, 0, atol=0.01)
    assert ((charge >= 0) & (charge <= kit.usable_capacity + 1e-3)).all()
    assert (np.abs(flows.battery) <= kit.max_power + 1e-6).all()
    assert ((flows.diesel == 0) | (flows.diesel >= kit.lowest)).all()
    assert (flows.diesel <= kit.rating).all()
    assert (flows.diesel[flows.unmet > 0] == kit.rating).all()
    is_at_limit = np.isclose(-flows.battery[:-1], kit.max_power) | np.isclose(
        charge[1:], kit.usable_capacity
    )
    assert is_at_limit[flows.curtailed[:-1] > 0.01].all()


def test_each_step_is_that_of_microgrids_even_with_a_battery_that_lasts_for_months():
    hours = np.arange(5000)
    load = 50 + 30 * np.random.default_rng(1).random(len(hours))
    share = np.clip(0.5 + 0.6 * np.sin(hours / 500) + 0.3 * np.sin(hours / 2), 0, 1)
    capacities = [100, 40_000]
    flows = dispatch(
        np.tile((load - 150 * share)[:, None], 2) * 1e3, plant(70, 0, capacities), HOUR
    )
    for design, room in enumerate(capacities):
        grid = microgrids.Microgrid(
            microgrids.Project(),
            load,
            microgrids.DispatchableGenerator(70, 0.08, 0.25, 1, 400, 0.02, 15_000),
            microgrids.Battery(room, 350, 10, 15, 3000),
            {"turbines": microgrids.WindPower(150, share, 5000, 150, 25)},
        )
        microgrids.sim_operation(grid, theirs := microgrids.TrajRecorder())
        pairs = (flows.diesel, theirs.Pgen), (flows.battery, theirs.Psto)
        for ours, expected in (
            *pairs,
            (flows.curtailed, theirs.Pspill),
            (flows.unmet, theirs.Pshed),
        ):
            np.testing.assert_allclose(ours[:, design] / 1e3, expected, atol=1e-5)
