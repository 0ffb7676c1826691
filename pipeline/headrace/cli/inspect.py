"""`headrace check`."""

from pathlib import Path


def check(paths: list[Path]) -> None:
    """Validate sites and their data, and show what was read."""
