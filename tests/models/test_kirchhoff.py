import numpy as np
import pytest

from headrace.contracts.model import GGS_LIMIT
from headrace_turbines.theory import kirchhoff

# Table 1 of Gorban, Gorlov and Silantyev (2001), at steps of π/40: efficiency and through-flow.
TABLE = [
    *((0.00000, 0.00000), (0.01761, 0.02294), (0.03646, 0.04785), (0.06922, 0.09168)),
    *((0.07771, 0.10405), (0.09998, 0.13559), (0.12320, 0.16961), (0.14717, 0.20623)),
    *((0.17164, 0.24562), (0.19625, 0.28793), (0.22050, 0.33333), (0.24371, 0.38199)),
    *((0.26494, 0.43409), (0.28292, 0.48983), (0.29582, 0.54940), (0.30113, 0.61302)),
    *((0.29521, 0.68091), (0.27274, 0.75331), (0.22569, 0.83044), (0.14158, 0.91259)),
    (0.00000, 1.00000),
]
MISPRINTED = 3
PAPERS_BEST = 3 * np.pi / 8


def figures(angle):
    return kirchhoff.efficiency(angle), kirchhoff.through_flow(angle)


@pytest.mark.parametrize("row", [row for row in range(21) if row != MISPRINTED])
def test_table_1_to_five_decimals(row):
    assert figures(row * np.pi / 40) == pytest.approx(TABLE[row], abs=5.1e-6)


def test_the_misprinted_row():
    assert figures(0.23562) == pytest.approx((0.05651, 0.07485), abs=5e-6)


def test_the_true_maximum_is_just_past_the_papers():
    best = kirchhoff.best_angle()
    assert best == pytest.approx(1.18103, abs=5e-6)
    assert kirchhoff.efficiency(best) == pytest.approx(0.301143, abs=5e-7)
    assert kirchhoff.through_flow(best) == pytest.approx(0.61548, abs=5e-6)


def test_the_line_on_the_reports_chart_is_that_maximum():
    assert kirchhoff.efficiency(kirchhoff.best_angle()) == pytest.approx(GGS_LIMIT, abs=5e-7)


def test_thrust():
    angles = [0, PAPERS_BEST, kirchhoff.best_angle(), np.pi / 2]
    expected = [2 * np.pi / (np.pi + 4), 0.53583, 0.53355, 0]
    assert kirchhoff.thrust_coefficient(angles) == pytest.approx(expected, abs=5e-6)


def test_centre_of_pressure():
    loaded, unloaded = kirchhoff.centre_of_pressure([PAPERS_BEST, np.pi / 2])
    assert loaded == pytest.approx(0.396, abs=5e-4)
    assert np.isnan(unloaded)


def test_uniform_flow_bound():
    shares = np.linspace(0, 1, 100_001)
    values = kirchhoff.uniform_flow_efficiency(shares)
    assert (values.max(), shares[values.argmax()]) == pytest.approx((0.38490, 3**-0.5), abs=1e-5)


def test_the_plate_stagnates_at_its_centre_and_meets_the_stream_at_its_edges():
    assert kirchhoff.plate_speed(0.7, [-1, 0, 1]) == pytest.approx([1, 0, 1], abs=1e-6)


def test_speed_and_pressure_along_the_plate_add_up_to_the_papers_figures():
    nodes, weights = np.polynomial.legendre.leggauss(60)
    position, weights = (nodes + 1) / 2, weights / 2
    crossing = kirchhoff.plate_speed(PAPERS_BEST, position) * np.sin(PAPERS_BEST)
    pressure = kirchhoff.plate_pressure(PAPERS_BEST, position)
    assert weights @ crossing == pytest.approx(0.61302, abs=5e-5)
    assert weights @ (crossing * pressure) == pytest.approx(0.30113, abs=5e-5)
    assert weights @ pressure == pytest.approx(0.53583, abs=5e-5)


def test_the_map_puts_the_plate_across_the_stream_and_the_axis_upstream():
    assert kirchhoff.conformal_map(PAPERS_BEST, [-1, 0, 1]) == pytest.approx([-1j, 0, 1j], abs=1e-7)
    far = kirchhoff.conformal_map(PAPERS_BEST, 1000j)
    assert far.real < -1e5
    assert far.imag == pytest.approx(0, abs=1e-3)
    assert kirchhoff.complex_velocity(PAPERS_BEST, 1000j) == pytest.approx(1, abs=1e-3)


def test_a_solid_plates_free_boundary_is_kirchhoffs():
    t = np.array([1, 1.5, 3, 8])
    along = 2 * (t * np.sqrt(t**2 - 1) - np.arccosh(t)) / (np.pi + 4)
    across = 1 + 4 * (t - 1) / (np.pi + 4)
    assert kirchhoff.free_boundary(0, t) == pytest.approx(along + 1j * across, abs=1e-7)


def test_the_free_boundaries_are_streamlines_at_the_streams_speed():
    t = np.array([-6, -1.5, 1.5, 6])
    assert abs(kirchhoff.complex_velocity(PAPERS_BEST, t)) == pytest.approx(np.ones(4))
    stream = kirchhoff.complex_potential(PAPERS_BEST, t).imag
    assert stream == pytest.approx(0.61302 * np.sign(t), abs=5e-6)


def test_arguments_broadcast():
    angles = np.array([[0.3], [1.1]])
    assert kirchhoff.efficiency(angles).shape == (2, 1)
    grid = kirchhoff.conformal_map(angles, [0.5, 2 + 1j, 3j])
    assert grid[1, 1] == pytest.approx(kirchhoff.conformal_map(1.1, 2 + 1j))


@pytest.mark.parametrize("angle", [-0.1, 67.5, np.nan])
def test_an_angle_out_of_range_is_refused(angle):
    with pytest.raises(ValueError, match="angle must be from 0 to"):
        kirchhoff.efficiency(angle)
