"""Which columns hold the time, the values and the flags."""
