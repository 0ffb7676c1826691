"""The loads on one unit, and the support that holds it."""
