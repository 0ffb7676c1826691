"""A stretch in another unit is scaled only where it then joins the rest."""

import pytest


@pytest.mark.parametrize(
    ("low", "keys", "read_as"),
    [(5, {}, 5.0), (5, {"unit_jumps": "keep"}, 0.005), (9, {}, 0.009)],
)
def test_a_stretch_in_another_unit(series_in, low, keys, read_as):
    flows = [5200, 0, 5100, 5300, 5250, *[low] * 4, 5150, 5000, 5050]
    rows = "".join(f"2021-02-{day},{flow}\n" for day, flow in enumerate(flows, 10))
    series = series_in(f"date,discharge (l/s)\n{rows}", **keys)
    assert series.values[4:10] == pytest.approx([5.25, *[read_as] * 4, 5.15])
    assert any(item.code == "unit_jump" for item in series.findings) == (read_as == 5)
