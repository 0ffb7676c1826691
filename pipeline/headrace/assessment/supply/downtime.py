"""Where in time the site's losses fall.

Beside a load, a day without turbines is not the same as a little less power on every day: that
would be lost mostly from what is spilled anyway.
"""

import re

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats, Times, month_index, seconds
from headrace.common.text import listed
from headrace.common.unit_table import DAY
from headrace.resource.tides.harmonics import GOLDEN
from headrace.site.blocks.demand import Demand
from headrace.site.schema import Site

_STOPS = re.compile(
    r"down|availab|outage|mainten|upkeep|repair|servic|shut|stop|debris|(?<![a-z])ice", re.I
)


def kept_in_steps(site: Site, demand: Demand, time: Times, findings: list[Finding]) -> Floats:
    """The share of the turbines' power that the named losses leave in each step."""
    stops = demand.downtime
    if stops is None:
        stops = tuple(name for name in site.losses if _STOPS.search(name))
    others = [name for name in site.losses if name not in stops]

    def kept(names: tuple[str, ...] | list[str]) -> Floats:
        shares = [1 - np.broadcast_to(site.losses[name], 12) for name in names]
        return np.asarray(np.prod([np.ones(12), *shares], axis=0)[month_index(time)])

    findings.append(_account(list(stops), others))
    return kept(others) * ~_stopped(time, 1 - kept(stops))


def _stopped(time: Times, share: Floats) -> Flags:
    """Whole days that make up each step's `share` of the time.

    They follow the golden ratio, which spreads them evenly, and in time with no tide or week.
    """
    turn, stopped = seconds(time) // DAY * GOLDEN % 1, np.zeros(len(time), bool)
    for value in np.unique(share[share > 0]):
        steps = np.flatnonzero(share == value)
        order = steps[np.argsort(turn[steps], kind="stable")]
        stopped[order[: round(value * len(steps))]] = True
    return stopped


def _account(stops: list[str], others: list[str]) -> Finding:
    message = "In supplying the load, no loss stops the turbines, so they never break down."
    if stops:
        message = (
            "In supplying the load, these losses stop all the units at once for whole days, "
            "spread evenly through the months in which they fall: {stops}."
        )
    if others:
        message += " These lower their power at every step: {others}."
    remedy = (
        'List the losses that stop them under "demand.downtime".'
        if others
        else 'Add "losses: {downtime: 5%}", or the share that you expect.' * (not stops)
    )
    values = {"stops": listed(stops), "others": listed(others)}
    return Finding("info", "downtime_placed", message, remedy, values=values)
