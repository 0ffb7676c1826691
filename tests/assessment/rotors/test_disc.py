"""The open-channel disc and the tidal channel, against published values and other derivations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from headrace.assessment.rotors.channel import blockage_gain, disc_speed, tidal_channel_power


def published_disc_speed(ct, blockage, froude):
    """t from the equations in their published form, by a scan for the first root; else NaN."""
    f = froude**2

    def miss(b):
        top = f * b**4 - (4 + 2 * f) * b**2 + 8 * b - 4 + 4 * blockage * ct + f
        return np.sqrt(b**2 - ct) * (-4 * f * b**3 + (4 * f + 8) * b - 8) - top

    grid = max(1, np.sqrt(ct)) + np.linspace(1e-12, 3, 6000)
    crossings = np.flatnonzero(np.diff(np.sign(miss(grid))))
    if not len(crossings):
        return np.nan
    b = brentq(miss, grid[crossings[0]], grid[crossings[0] + 1], xtol=1e-14)
    w = np.sqrt(b**2 - ct)
    t = w * (b - 1) * (2 - f * (b**2 + b)) / (2 * blockage * (b - w))
    return t if w < t < 1 < b else np.nan


@pytest.mark.parametrize(
    ("blockage", "froude", "expected"), [(0.1, 0, 0.6225), (0.2, 0, 0.6535), (0.2, 0.3, 0.6596)]
)
def test_ideal_power_coefficient(blockage, froude, expected):
    assert 0.8 * disc_speed(0.8, blockage, froude) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("blockage", [0.05, 0.2, 0.4])
def test_ceiling_is_reached_only_at_a_higher_thrust(blockage):
    ceiling = 16 / 27 / (1 - blockage) ** 2
    at = 8 / 9 * (1 + blockage) / (1 - blockage) ** 2
    thrusts = at * np.linspace(0.5, 1.1, 61)
    powers = thrusts * disc_speed(thrusts, blockage, 0)
    assert powers.max() == pytest.approx(ceiling, rel=1e-6)
    assert thrusts[powers.argmax()] == pytest.approx(at)
    assert 16 / 27 < 16 / 27 * blockage_gain(8 / 9, blockage, 0).power < ceiling


@given(st.floats(0.01, 0.96), st.floats(0.001, 0.4), st.floats(0, 0.25))
def test_agrees_with_the_published_form(ct, blockage, froude):
    expected = published_disc_speed(ct, blockage, froude)
    assert disc_speed(ct, blockage, froude) == pytest.approx(expected, rel=1e-6)


def test_thrust_gain_keeps_the_resistance_of_open_water():
    resistance = 0.8 / ((1 + np.sqrt(0.2)) / 2) ** 2
    ct = brentq(lambda ct: ct / published_disc_speed(ct, 0.2, 0.3) ** 2 - resistance, 0.8, 1.2)
    assert blockage_gain(0.8, 0.2, 0.3).thrust == pytest.approx(ct / 0.8, rel=1e-6)


@pytest.mark.parametrize("ct", [0, 1e-5, 0.3, 8 / 9, 0.96])
def test_gain_vanishes_with_the_blockage(ct):
    gain = blockage_gain(ct, [0, 1e-9, 1e-5], 0.2)
    assert gain.valid.all()
    assert gain.power == pytest.approx(1, abs=1e-4)
    assert gain.thrust == pytest.approx(1, abs=2e-4)


@pytest.mark.parametrize(
    "outside",
    [
        (0.8, 0.5, 0.6),
        (0.8, 0.05, 1.2),
        (0.8, 1, 0),
        (0.8, 1.5, 0.1),
        (1.1, 0.1, 0.1),
        (0.8, np.nan, 0),
    ],
)
def test_no_gain_outside_validity(outside):
    gain = blockage_gain(*outside)
    assert (gain.valid[0], gain.power[0], gain.thrust[0]) == (False, 1, 1)


def test_tidal_channel_power_agrees_with_the_channel_equation():
    """dQ/dt = cos t - (friction + turbines) Q |Q|, with the best drag of turbines."""

    def cycle(drag):
        step, q, flows = 2 * np.pi / 400, 0.0, []
        for time in step * np.arange(2400):
            q = (q + step * np.cos(time + step / 2) - step * drag * q * abs(q) / 2) / (
                1 + step * drag * abs(q) / 2
            )
            flows.append(abs(q))
        return np.array(flows[-400:])

    def coefficient(friction):
        best = minimize_scalar(
            lambda drag: -drag * np.mean(cycle(friction + drag) ** 3),
            bounds=(0.1, 80),
            method="bounded",
        )
        return -best.fun / cycle(friction).max()

    found = [coefficient(friction) for friction in (0, 1, 20)]
    assert [round(value, 2) for value in found] == [0.24, 0.20, 0.21]
    ours = tidal_channel_power(1025, 2, 1e5) / (1025 * 9.80665 * 2 * 1e5)
    assert min(found) < ours < max(found)
