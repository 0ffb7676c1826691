"""`headrace schedule`."""

from pathlib import Path


def schedule(paths: list[Path]) -> None:
    """Print a cron line, systemd units or a GitHub Actions workflow."""
