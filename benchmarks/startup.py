"""A whole small run beside a script on MHKiT."""

from pathlib import Path

from harness import Bench, Cost, Result, side_by_side


def measure(bench: Bench) -> list[Result]:
    script = Path(__file__).with_name("mhkit_tanana.py")
    run = [bench.headrace, "run", bench.shared / "sites/tanana.yaml", "--force", "--out"]
    baseline, bare, full, usage = side_by_side(
        [bench.peers, script, bench.shared / "data/tanana"],
        [*run, bench.work / "bare", "--no-report"],
        [*run, bench.work / "full"],
        [bench.headrace, "--help"],
        repeats=7,
    )

    def timed(case: str, cost: Cost, target: float) -> Result:
        detail = f"{cost.seconds:.2f} s against MHKiT's {baseline.seconds:.2f} s"
        return Result(case, detail, cost.seconds / baseline.seconds, target)

    memory = f"{bare.megabytes:.0f} MB against MHKiT's {baseline.megabytes:.0f} MB"
    return [
        timed("Tanana, no report: time", bare, 0.7),
        Result("Tanana, no report: memory", memory, bare.megabytes / baseline.megabytes, 1),
        timed("Tanana with its report: time", full, 1),
        timed("`headrace --help`: time", usage, 0.1),
    ]
