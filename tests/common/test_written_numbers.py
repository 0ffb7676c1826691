import pytest

from headrace.common.units import read_number


@pytest.mark.parametrize("text", ["40,000", "40 000", "40'000", "40.000,00", "40,000.00", "4e4"])
def test_a_sum_of_money_is_read_with_any_separators(text):
    assert read_number(text, is_sum=True) == 40_000


def test_a_sum_with_three_places_is_asked_about():
    with pytest.raises(ValueError, match=r"write 40000 or 40$"):
        read_number("40.000", is_sum=True)
    assert read_number("0.125", is_sum=True) == 0.125
