"""Which plugins the environment switches off. Every layer asks, so this imports nothing heavy."""

import os

DISABLE_VARIABLE = "HEADRACE_DISABLE_PLUGINS"


def canonical(name: str) -> str:
    """A plugin's or a package's name, as it is compared."""
    return name.strip().lower().replace("_", "-").replace(".", "-")


def switched_off() -> set[str]:
    """The canonical names of the plugins and packages that are not to be loaded."""
    return {canonical(name) for name in os.environ.get(DISABLE_VARIABLE, "").split(",")} - {""}
