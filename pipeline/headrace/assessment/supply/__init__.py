"""A load that is met, step by step, by the turbines, a battery and a diesel set."""
