"""Rare floods and currents: the 50-year discharge, and the speed that supports are sized for."""
