"""The process environment that plugins depend on. This module imports nothing heavy."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

DISABLE_VARIABLE = "HEADRACE_DISABLE_PLUGINS"


def canonical(name: str) -> str:
    """Normalise a plugin's or a package's name for comparison."""
    return name.strip().lower().replace("_", "-").replace(".", "-")


def switched_off() -> set[str]:
    """The canonical names of the plugins and packages that are not to be loaded."""
    return {canonical(name) for name in os.environ.get(DISABLE_VARIABLE, "").split(",")} - {""}


@contextmanager
def restoring_cwd() -> Iterator[None]:
    """Restore the working folder after a plugin's code, since site paths are relative to it."""
    try:
        folder = Path.cwd()
    except OSError:
        folder = Path()
    try:
        yield
    finally:
        with suppress(OSError):
            os.chdir(folder)


@contextmanager
def hiding_dask() -> Iterator[None]:
    """Hide Dask from imports unless it is already loaded. A plugin can still import it later.

    Otherwise xarray imports it, with half of SciPy, only to check array types.
    """
    if "dask" in sys.modules:
        yield
        return
    sys.modules["dask"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules["dask"]
