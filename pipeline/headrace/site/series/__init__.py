"""The forms in which a site file gives a series."""
