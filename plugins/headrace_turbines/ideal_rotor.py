"""The ideal_rotor model."""

HEADRACE_API = 1
