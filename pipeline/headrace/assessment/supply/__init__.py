"""Supplying a load with the turbines, a battery and a diesel set."""
