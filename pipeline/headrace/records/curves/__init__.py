"""Small tables: ratings and turbine curves."""
