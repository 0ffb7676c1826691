"""The process's surroundings as they bear on plugins. It imports nothing heavy."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

DISABLE_VARIABLE = "HEADRACE_DISABLE_PLUGINS"


def canonical(name: str) -> str:
    """A plugin's or a package's name, as it is compared."""
    return name.strip().lower().replace("_", "-").replace(".", "-")


def switched_off() -> set[str]:
    """The canonical names of the plugins and packages that are not to be loaded."""
    return {canonical(name) for name in os.environ.get(DISABLE_VARIABLE, "").split(",")} - {""}


@contextmanager
def restoring_cwd() -> Iterator[None]:
    """Come back to the working folder after a plugin's code, since the sites' paths start there."""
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
    """Act as if Dask were not installed, unless it is in use. A plugin can import it afterwards.

    Otherwise xarray imports it, with half of SciPy, only to learn that no array is Dask's.
    """
    if "dask" in sys.modules:
        yield
        return
    sys.modules["dask"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules["dask"]
