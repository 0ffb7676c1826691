"""Prints how far a short record is off, alone and extended from the nearest MOPEX gauge.

    python benchmarks/extension.py [--chosen] [--windows N]

Every figure comes from `headrace.assess`. The truth is the site's own record on the same days.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from gauged_sites import SHARED, River, distances, read_gauges, table_rows, written

LENGTHS = {"3 months": 91, "1 year": 365, "3 years": 1096}
_FEWEST_DAYS = 20 * 365


def trials(shared: Path, work: Path, windows: int, *, unseen: bool) -> Iterator[dict[str, Any]]:
    """A row for each gauge, length, seeded window and method."""
    flows, stations = read_gauges(shared)
    nearest, random = distances(stations).idxmin(axis=1), np.random.default_rng(0)
    for station in stations.index[stations["is_unseen"] == unseen]:
        both = flows[[station, nearest[station]]].dropna()
        if len(both) < _FEWEST_DAYS:
            continue
        own, gauge = both[station], written(both[nearest[station]], work / "gauge.csv")
        river = River(own)
        truth = river.assess(written(own, work / "own.csv"))
        for length, days in LENGTHS.items():
            for first in random.integers(0, len(own) - days, windows):
                short = written(own.iloc[first : first + days], work / "own.csv")
                alone, extended = river.assess(short), river.assess(short | {"extend_with": gauge})
                is_used = "extension_correlation" in extended
                correlation = extended["extension_correlation"].item() if is_used else np.nan
                for method, results in (("alone", alone), ("extended", extended)):
                    about = {"length": length, "method": method, "correlation": correlation}
                    yield about | river.judged(results, truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED)
    parser.add_argument("--windows", type=int, default=4, help="for each gauge and length")
    parser.add_argument("--chosen", action="store_true", help="the regions it was chosen on")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        rows = pd.DataFrame(
            trials(options.shared, Path(work), options.windows, unseen=not options.chosen)
        )
    year = rows[rows["length"] == "1 year"]
    tables = {
        "Where the neighbour is used": rows.dropna(subset="correlation"),
        "Where the correlation is over 0.95": year[year["correlation"] > 0.95],
        "All, with those that refuse it": year,
    }
    for title, chosen in tables.items():
        groups = chosen.groupby(["length", "method"], sort=False)
        print(*table_rows(title, [(", ".join(key), part) for key, part in groups]), "", sep="\n")


if __name__ == "__main__":
    main()
