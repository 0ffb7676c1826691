"""The formats of NOAA: CO-OPS currents and predictions, and NDBC profiles."""
