"""A site's one currency, and the estimates that must agree with it and with the site.

These work on the keys as they were written, since a sum keeps only its amount.
"""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from headrace.site.fields.sums import currencies_in, currency_named, is_same_currency

_Key: TypeAlias = tuple[str | int, ...]

_DOLLARS = "USD"
_LABEL = ("finance", "currency")


def site_currency(data: Mapping[str, Any]) -> str:
    """The currency that the site names, or that its sums or its estimates are in, or ""."""
    if (label := block_in(data, "finance").get("currency")) is not None:
        return str(label)
    # A code says more than a sign.
    named = max((name for _, name in _named(data)), key=len, default="")
    return named or (_DOLLARS if any(_estimates(data)) else "")


def money_faults(data: Mapping[str, Any]) -> Iterator[tuple[_Key, str]]:
    """A second currency, and each estimate that the site cannot use."""
    named = list(_named(data))
    ours = currency_named(site_currency(data)) if named else None
    for key, name in named:
        if ours and not is_same_currency(name, ours):
            message = (
                f"is in {name}, but the site is in {ours}; Headrace converts nothing, so give "
                "every sum in one currency"
            )
            yield key, message
    for key, cost in _estimates(data):
        if fault := _site_fault(data, str(cost["estimate"]).lower()) or _rate_fault(cost, ours):
            yield key, fault


def _site_fault(data: Mapping[str, Any], estimate: str) -> str | None:
    if estimate == "sam" and str(data.get("kind")).lower() in ("river", "canal"):
        return '"sam" is for arrays at sea, and not for a river or a canal; give your own costs'
    if estimate == "ornl" and data.get("head") is None:
        return '"ornl" is for a plant at a weir, and the site has no "head"; give your own costs'
    return None


def _rate_fault(cost: Mapping[str, Any], currency: str | None) -> str | None:
    has_rate = cost.get("exchange_rate") is not None
    if currency is None and has_rate:
        return 'has an "exchange_rate", but to no currency; add "currency" under "finance"'
    if currency and not has_rate and not is_same_currency(currency, _DOLLARS):
        return (
            f'is in US dollars, and the site is in {currency}; add "exchange_rate" beside it, '
            f"with what one dollar is worth in {currency}"
        )
    return None


def block_in(data: object, key: str) -> Mapping[str, Any]:
    """The block under `key` as it was written, or an empty one."""
    block = data.get(key) if isinstance(data, Mapping) else None
    return block if isinstance(block, Mapping) else {}


def entries_in(data: Mapping[str, Any]) -> Iterator[tuple[_Key, object]]:
    """Each turbine's entry as it was written, with its place."""
    entries = data.get("turbines")
    for index, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
        yield ("turbines", index), entry


def _estimates(data: Mapping[str, Any]) -> Iterator[tuple[_Key, Mapping[str, Any]]]:
    for key, entry in entries_in(data):
        if (cost := block_in(entry, "cost")).get("estimate") is not None:
            yield (*key, "cost", "estimate"), cost


def _named(data: Mapping[str, Any]) -> Iterator[tuple[_Key, str]]:
    """Each currency that is written, with its place."""
    finance = block_in(data, "finance")
    if label := finance.get("currency"):
        yield _LABEL, currency_named(str(label))
    yield from _within(finance.get("price"), ("finance", "price"))
    for key, entry in entries_in(data):
        yield from _within(block_in(entry, "cost"), (*key, "cost"))
    demand = block_in(data, "demand")
    for name in ("diesel", "battery"):
        for part in ("fuel_price", "cost"):
            yield from _within(block_in(demand, name).get(part), ("demand", name, part))


def _within(value: object, key: _Key) -> Iterator[tuple[_Key, str]]:
    yield from ((key, name) for name in currencies_in(value))
    for name, item in value.items() if isinstance(value, Mapping) else ():
        yield from _within(item, (*key, name))
