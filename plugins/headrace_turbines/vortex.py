"""The vortex model."""

HEADRACE_API = 1
