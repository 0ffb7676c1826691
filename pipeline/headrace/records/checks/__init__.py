"""Readings to a series: zones, repeats and plausibility."""
