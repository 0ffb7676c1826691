import numpy as np
import pytest

from headrace_turbines.theory import ideal_machines as ideal

INDUCTIONS = np.linspace(0.05, 0.95, 19)


def test_the_brake_peaks_at_the_betz_limit():
    m = np.linspace(0, 1, 30_001)
    power = ideal.brake_power_coefficient(m)
    best = m[power.argmax()]
    assert (best, power.max()) == pytest.approx((2 / 3, 16 / 27))
    assert best == pytest.approx(ideal.BEST_BRAKE_INDUCTION)
    assert ideal.brake_thrust_coefficient(best) == pytest.approx(8 / 9)


def test_brake_induction_inverts_the_power_on_the_lightly_loaded_side():
    m = np.linspace(0, 2 / 3, 9)
    assert ideal.brake_induction(2 * m * (1 - m / 2) ** 2) == pytest.approx(m, abs=1e-7)


def test_eq_24_runs_from_one_to_two():
    assert ideal.brake_effectiveness([0, 1]) == pytest.approx([1, 2])


def test_the_propulsors_three_efficiencies_agree():
    assert ideal.propulsor_efficiency(1) == pytest.approx(2 / 3)
    on_wake, on_disc = (
        ideal.propulsor_wake_thrust_coefficient(1),
        ideal.propulsor_thrust_coefficient(1),
    )
    assert (on_wake, on_disc) == pytest.approx((4, 3))
    assert ideal.propulsor_efficiency_from_wake_thrust(on_wake) == pytest.approx(2 / 3)
    assert ideal.propulsor_efficiency_from_thrust(on_disc) == pytest.approx(2 / 3)


def test_eq_10_turned_over_conserves_mass():
    m = INDUCTIONS
    assert ideal.propulsor_wake_area(m) * (1 + m) == pytest.approx(1 + m / 2)


def test_eq_14_with_its_factor_is_the_energy_that_the_wake_gains():
    far = 1 + INDUCTIONS
    assert ideal.propulsor_wake_power_coefficient(INDUCTIONS) == pytest.approx(far * (far**2 - 1))


def test_the_propeller_equals_the_propulsor_without_swirl_and_is_below_it_otherwise():
    propulsor = 1 / (1 + INDUCTIONS / 2)
    assert ideal.propeller_efficiency(INDUCTIONS, 0, 0.1) == pytest.approx(propulsor)
    assert (ideal.propeller_efficiency(INDUCTIONS, [[0.05], [0.3], [1]], 0.1) < propulsor).all()


def test_the_propellers_efficiency_is_its_thrust_over_its_power():
    thrust = ideal.propeller_wake_thrust_coefficient(0.5, 0.4, 0.1)
    power = ideal.propeller_wake_power_coefficient(0.5, 0.4, 0.1)
    assert (thrust, power) == pytest.approx((1.485 - 0.04 * 3.61517, 1.485 * 1.29))
    assert ideal.propeller_efficiency(0.5, 0.4, 0.1) == pytest.approx(thrust / power)


def test_the_ideal_turbine_at_its_best():
    ratios = [1, 2, 4, 8]
    best = ideal.turbine_power_coefficient(ideal.best_turbine_induction(ratios), ratios)
    assert best[0] == pytest.approx(0.540, abs=5e-4)
    assert best[1:] == pytest.approx([0.5771, 0.5885, 0.5916], abs=5e-5)


@pytest.mark.parametrize("ratio", [0.1, 0.5, 1, 4, 50])
def test_no_induction_beats_the_best_or_betz(ratio):
    best = ideal.turbine_power_coefficient(ideal.best_turbine_induction(ratio), ratio)
    assert ideal.turbine_power_coefficient(np.linspace(0, 1, 2001), ratio).max() <= best + 1e-6
    assert best < 16 / 27


def test_the_pitch_solves_eq_53():
    m, pitch = INDUCTIONS, ideal.turbine_pitch(INDUCTIONS, 3)
    advance = np.sqrt((1 - m) / (1 - m / 2)) / 3
    assert pitch == pytest.approx((1 - m / 2) / (1 / advance + m * pitch / 2))


def test_eq_52_ends_in_the_cores_area():
    cored, whole = ideal.turbine_power_coefficient(0.6, 4, [0.3, 0])
    assert cored / whole == pytest.approx(1 - 0.3**2)


def test_eq_57_in_the_far_wakes_terms_is_eq_55():
    m, pitch = INDUCTIONS, ideal.turbine_pitch(INDUCTIONS, 3)
    advance = np.sqrt((1 - m) / (1 - m / 2)) / 3
    eq_55 = 2 * m * (1 - m) * (1 - m / 2 * (1 + pitch**2)) * (1 - 0.2**2)
    assert ideal.turbine_power_from_circulation(
        m * pitch / 2, advance, pitch, 0.2
    ) == pytest.approx(eq_55)


def test_swirl_adds_to_the_turbines_thrust_and_vanishes_at_high_speed():
    slow, fast = ideal.turbine_thrust_coefficient(2 / 3, [2, 1e4], 0.05)
    assert fast == pytest.approx(8 / 9 * (1 - 0.05**2))
    assert slow > 1


def test_a_line_vortex_has_no_finite_thrust():
    with pytest.raises(ValueError, match="core_radius must be above 0"):
        ideal.turbine_thrust_coefficient(0.6, 4, 0)


def test_the_turbines_thrust_is_eq_51_and_finite_where_the_wake_stops():
    m, core = np.array([0.2, 0.7, 1 - 1e-9]), 0.1
    swirl = -m / 2 * ideal.turbine_pitch(m, 3) ** 2 * (2 * np.log(core) + 1 - core**2)
    expected = 2 * m * ((1 - m) * (1 - core**2) + swirl) * (1 - m / 2) / (1 - m)
    assert ideal.turbine_thrust_coefficient([0.2, 0.7, 1], 3, core) == pytest.approx(expected)
