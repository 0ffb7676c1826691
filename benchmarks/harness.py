"""What all benchmarks share: a scratch folder, the peers' environment, and timed processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# These pin an old BLAS kernel on some machines, which would slow both sides unevenly.
_UNSET = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "PYTHONDONTWRITEBYTECODE")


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


def run_once(command: Sequence[object]) -> Cost:
    """Run a whole process. It must succeed."""
    environment = {key: value for key, value in os.environ.items() if key not in _UNSET}
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        process = subprocess.Popen([*map(str, command)], stdout=output, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        output.seek(0)
        scale = 1e6 if sys.platform == "darwin" else 1e6 / 1024
        return Cost(elapsed, usage.ru_maxrss / scale, output.read().decode())


def side_by_side(*commands: Sequence[object], repeats: int = 5) -> list[Cost]:
    """The median cost of each command. They take turns, after one round that warms the caches."""
    rounds = [[run_once(command) for command in commands] for _ in range(repeats + 1)][1:]
    return [
        Cost(
            statistics.median(cost.seconds for cost in costs),
            statistics.median(cost.megabytes for cost in costs),
            costs[-1].output,
        )
        for costs in zip(*rounds, strict=True)
    ]
