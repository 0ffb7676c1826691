"""Prints how far each starting point is from a gauge's whole record.

    python benchmarks/starting_points.py [--chosen]

Every figure comes from `headrace.assess`.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from gauged_sites import SHARED, River, distances, read_gauges, table_rows, written

TABLES = {
    "A table of 3 rows": (5, 50, 95),
    "A table of 7 rows": (5, 10, 30, 50, 70, 90, 95),
}
# Two gauges this near and this alike stand for two places on one stream.
_NEAR_KM, _ALIKE = 80, 0.93


def starts(flow: pd.Series) -> Iterator[tuple[str, dict[str, Any], dict[str, Any]]]:
    """Each way to sum a record up: its name, its discharge, and any other keys."""
    stated = {"years": len(flow) / 365.25}
    for name, shares in TABLES.items():
        rows = [[share, float(flow.quantile(1 - share / 100))] for share in shares]
        yield name, {"duration": {"points": rows, "units": ["%", "m3/s"]}} | stated, {}
    means = {"monthly": flow.groupby(flow.index.month).mean().tolist(), "unit": "m3/s"} | stated
    yield "Monthly means as they stand", means, {"kind": "canal"}
    yield "Monthly means, spread", means, {}


def trials(shared: Path, path: Path, *, unseen: bool) -> Iterator[dict[str, Any]]:
    """A row for each gauge and starting point. Each record is written to `path`."""
    flows, stations = read_gauges(shared)
    apart, area = distances(stations), stations["area_km2"]
    level = np.log(flows + flows.mean() / 100)
    for station in stations.index[stations["is_unseen"] == unseen]:
        river = River(flows[station].dropna())
        truth = river.assess(written(river.flow, path))
        for name, discharge, keys in starts(river.flow):
            yield {"start": name} | river.judged(river.assess(discharge, **keys), truth)
        for other in stations.index[apart[station] < _NEAR_KM]:
            ratio = area[station] / area[other]
            if 0.5 <= ratio <= 1.5 and level[station].corr(level[other]) > _ALIKE:
                scaled = river.assess(written(flows[other], path) | {"catchment_ratio": ratio})
                yield {"start": "A like gauge, by catchment"} | river.judged(scaled, truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED)
    parser.add_argument("--chosen", action="store_true", help="the regions they were chosen on")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        path = Path(work, "gauge.csv")
        rows = pd.DataFrame(trials(options.shared, path, unseen=not options.chosen))
    print(*table_rows("From", list(rows.groupby("start"))), sep="\n")


if __name__ == "__main__":
    main()
