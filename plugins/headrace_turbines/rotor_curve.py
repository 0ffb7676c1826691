"""The rotor_curve model."""

HEADRACE_API = 1
