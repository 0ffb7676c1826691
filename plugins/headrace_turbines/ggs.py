"""The ggs model."""

HEADRACE_API = 1
