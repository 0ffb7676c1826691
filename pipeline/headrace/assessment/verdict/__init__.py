"""Which turbine to recommend, whether to go on, and what to do next."""
