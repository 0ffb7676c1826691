"""The loads on one unit, and what holds it in place."""
