"""The working folder, which any plugin's code could change."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def staying_put() -> Iterator[None]:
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
