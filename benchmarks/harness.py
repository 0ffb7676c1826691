"""What all benchmarks share: a scratch folder, the peers' environment, and timed processes."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# These pin an old BLAS kernel on some machines, which would slow both sides unevenly.
_UNSET = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "PYTHONDONTWRITEBYTECODE")
# A child's peak memory starts from its parent's, so a small process starts and times the commands.
_LAUNCHER = """
import json, resource, subprocess, sys, time
began = time.perf_counter()
statuses = [child.wait() for child in [subprocess.Popen(line) for line in json.loads(sys.argv[1])]]
elapsed = time.perf_counter() - began
print(f"\\n{elapsed} {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss}")
sys.exit(any(statuses))
"""


@dataclass(frozen=True)
class Bench:
    """`work` is an empty folder, `peers` the Python that has MHKiT, PySAM and UTide, and `shared`
    the folder of real records."""

    work: Path
    peers: Path
    shared: Path

    @property
    def headrace(self) -> Path:
        """The installed command."""
        return Path(sys.executable).with_name("headrace")


@dataclass(frozen=True)
class Cost:
    """A process's wall time in seconds, its peak memory in MB, and what it printed."""

    seconds: float
    megabytes: float
    output: str


@dataclass(frozen=True)
class Result:
    """One line of the table: what was compared, the figures on both sides, and the outcome."""

    case: str
    detail: str
    figure: float
    target: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.figure >= self.target if self.at_least else self.figure <= self.target


def run_once(*commands: Sequence[object]) -> Cost:
    """Run whole processes, all at once. They must succeed. The memory is the largest one's."""
    environment = {key: value for key, value in os.environ.items() if key not in _UNSET}
    lines = json.dumps([[*map(str, command)] for command in commands])
    launch = [sys.executable, "-S", "-c", _LAUNCHER, lines]
    done = subprocess.run(launch, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    output, _, last = done.stdout.rstrip().rpartition("\n")
    seconds, peak = map(float, last.split())
    return Cost(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, output)


def side_by_side(*commands: Sequence[object], repeats: int = 5) -> list[Cost]:
    """The median cost of each command. They take turns, after one round that warms the caches."""
    rounds = [[run_once(command) for command in commands] for _ in range(repeats + 1)][1:]
    return [median_cost(costs) for costs in zip(*rounds, strict=True)]


def median_cost(costs: Sequence[Cost]) -> Cost:
    """The median time and memory of several runs of one command."""
    seconds = statistics.median(cost.seconds for cost in costs)
    return Cost(seconds, statistics.median(cost.megabytes for cost in costs), costs[-1].output)
