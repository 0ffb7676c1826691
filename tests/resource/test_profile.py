import numpy as np
import pytest
from scipy.integrate import quad

import headrace
from headrace.resource.dataset import Resource, flow_dataset
from headrace.resource.profile import RotorExtent, rotor_speed
from headrace.site.schema import Site


def over_disc(profile, hub, radius):
    """The cube-mean by quadrature, apart from the product's slices."""
    total, _ = quad(
        lambda y: profile(hub + y) ** 3 * 2 * np.sqrt(radius**2 - y**2), -radius, radius
    )
    return (total / (np.pi * radius**2)) ** (1 / 3)


def speed_at(turbine, **keys):
    site = {"kind": "tidal", "velocity": 1, "depth": 30, "turbines": [turbine], **keys}
    return headrace.assess(site)["max_rotor_speed"].item()


DISC = {"model": "betz", "diameter": 20}


@pytest.mark.parametrize(("level", "factor"), [("depth_average", 1.0300), ("surface", 0.9012)])
def test_the_shear_reference(level, factor):
    assert speed_at(DISC, measured_at=level) == pytest.approx(factor, abs=1e-4)
    assert speed_at(DISC, velocity={"value": 1, "measured_at": level}) == pytest.approx(
        factor, abs=1e-4
    )


def test_a_height_above_the_bed_and_another_exponent():
    expected = over_disc(lambda z: (z / 3.048) ** 0.2, 12, 10)
    found = speed_at({**DISC, "hub_height": 12}, measured_at="10 ft", shear_exponent=0.2)
    assert found == pytest.approx(expected, rel=1e-4)


def test_a_cross_flow_rotor_is_a_rectangle():
    expected = ((25 ** (10 / 7) - 5 ** (10 / 7)) * 0.7 / 20 / 30 ** (3 / 7)) ** (1 / 3)
    found = speed_at({"model": "helical", "diameter": 4, "height": 20}, measured_at="surface")
    assert found == pytest.approx(expected, rel=1e-4)


def test_the_profile_follows_a_changing_depth():
    depth = {"values": [30, 40], "unit": "m", "start": "2026-01-01", "step": "6 h"}
    site = {"kind": "tidal", "velocity": 1, "measured_at": "surface", "depth": depth}
    shallow, deep = headrace.assess({**site, "turbines": [DISC]})["power"].values[0]
    assert deep / shallow == pytest.approx(0.75 ** (3 / 7))


def test_bins_are_averaged_over_the_disc_and_bad_ones_are_bridged():
    heights = np.arange(1.0, 30)
    speeds = np.tile(0.5 + heights / 20, (2, 1))
    speeds[1, 10:14] = np.nan
    flow = flow_dataset(
        {
            "weight": np.array([0.5, 0.5]),
            "speed": np.ones(2),
            "bin_speed": speeds[:, ::-1],
            "bin_height": np.tile(heights[::-1], (2, 1)),
        }
    )
    resource, site, findings = Resource("record", 2, (), flow, flow), Site(kind="tidal"), []
    found = rotor_speed(site, resource, RotorExtent(15, 20, is_disc=True), findings)
    assert found == pytest.approx(over_disc(lambda z: 0.5 + z / 20, 15, 10), rel=2e-4)
    assert not findings
    rotor_speed(site, resource, RotorExtent(30, 20, is_disc=True), findings)
    assert [finding.code for finding in findings] == ["beyond_bins"]
