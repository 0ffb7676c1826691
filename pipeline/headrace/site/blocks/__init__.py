"""The blocks of keys under a site and under a turbine."""
