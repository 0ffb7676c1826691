"""Runs the benchmarks, each beside its peer, and prints a table for docs/performance.md."""

import argparse
import compileall
import importlib
import os
import platform
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from harness import Bench

HERE = Path(__file__).resolve().parent
BENCHMARKS = (
    *("startup", "scaling", "reader", "tides", "sweep"),
    *("wakes", "supply", "weir", "portfolio"),
)
PEERS = ("py_wake", "mhkit[river]", "NREL-PySAM", "utide", "microgrids", "HydroGenerate")


def install_peers(folder: Path) -> Path:
    """The Python of an environment that holds the peers alone. Pip compiles their bytecode."""
    python = folder / "bin" / "python"
    mark, wanted = folder / "installed", " ".join(PEERS)
    if not (mark.exists() and mark.read_text() == wanted):
        venv.create(folder, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS], check=True)
        mark.write_text(wanted)
    return python


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of: {', '.join(BENCHMARKS)}")
    parser.add_argument("--peers", type=Path, default=HERE / ".work" / "peers")
    parser.add_argument("--shared", type=Path, default=HERE.parents[1] / "shared")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {unknown.pop()}")
    if not (options.shared / "data").is_dir():
        parser.error(f"the real records are not in {options.shared}; give --shared")
    peers = install_peers(options.peers.absolute())
    for source in ("pipeline", "plugins/headrace_turbines", "templates/headrace_templates"):
        compileall.compile_dir(HERE.parent / source, quiet=2)

    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Case | Measured | Figure | Target | Met |\n|---|---|---|---|---|")
    for name in options.names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as work:
            bench = Bench(Path(work), peers, options.shared.resolve())
            for result in importlib.import_module(name).measure(bench):
                target = f"at {'least' if result.at_least else 'most'} {result.target:g}"
                met = "yes" if result.met else "no"
                print(
                    f"| {result.case} | {result.detail} | {result.figure:.3g} | {target} | {met} |"
                )
                sys.stdout.flush()


if __name__ == "__main__":
    main()
