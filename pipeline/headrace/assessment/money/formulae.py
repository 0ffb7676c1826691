"""Costs and cash flows as plain functions.

The capital is paid at the start. Yearly costs and income are constant, in constant money, and
fall at the end of each year.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from headrace.numeric import Floats
from headrace.site.blocks.money import Cost, CostItem, Finance

DEFAULT_DISCOUNT_RATE = 0.08


def annuity(rate: float, years: int) -> float:
    """The present value of 1 at the end of each year."""
    return float(years if abs(rate) < 1e-12 else -np.expm1(-years * np.log1p(rate)) / rate)


def rate_for_annuity(value: float, years: int) -> float:
    """The rate at which `annuity` has this value, which must be above zero."""
    # The annuity falls as the rate rises. It is over value at `low`, and under 1/rate.
    low, high = min(value ** (-1 / years) - 1, 0.0), 1 / value
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if annuity(middle, years) > value else (low, middle)
    return (low + high) / 2


def discount_rate(finance: Finance) -> float:
    """The rate that is given, or that matches the fixed charge rate, or the default."""
    if finance.discount_rate is not None:
        return finance.discount_rate
    if finance.fixed_charge_rate is not None:
        return rate_for_annuity(1 / finance.fixed_charge_rate, finance.lifetime)
    return DEFAULT_DISCOUNT_RATE


def charge_rate(finance: Finance) -> float:
    """The share of the capital that each year's energy has to pay."""
    return finance.fixed_charge_rate or 1 / annuity(discount_rate(finance), finance.lifetime)


def item_total(
    item: CostItem, count: ArrayLike, rating: ArrayLike, area: ArrayLike, capital: ArrayLike = 0.0
) -> Floats:
    """One item for the whole project. `rating` (W) and `area` (m²) are one unit's, or NaN."""
    bases = {
        "unit": np.asarray(count),
        "kW": np.multiply(count, rating) / 1000,
        "m2": np.multiply(count, area),
        "project": np.asarray(1.0),
        "capital": np.asarray(capital),
    }
    return np.asarray(item.amount * bases[item.per], float)


def project_costs(
    cost: Cost, count: ArrayLike, rating: ArrayLike, area: ArrayLike
) -> tuple[Floats, Floats]:
    """The project's capital and yearly costs. The capital is NaN where none is given."""

    def total(items: Iterable[CostItem], capital: ArrayLike = 0.0) -> Floats:
        return np.asarray(
            sum(item_total(item, count, rating, area, capital) for item in items), float
        )

    capital = total(cost.capital) if cost.capital else np.asarray(np.nan)
    return capital, total(cost.yearly, capital)


def levelised_cost(
    finance: Finance | None,
    cost: Cost | None,
    count: ArrayLike,
    rating: ArrayLike,
    energy: ArrayLike,
    area: ArrayLike = np.nan,
) -> Floats:
    """The cost of each kWh of the project's annual `energy`, or NaN where there is none.

    `rating` in W and `area` in m² are one unit's, and NaN where it has none.
    """
    capital, yearly = project_costs(cost or Cost(), count, rating, area)
    charged = capital * charge_rate(finance or Finance()) + yearly
    return np.asarray(charged / np.where(np.greater(energy, 0), energy, np.nan))
