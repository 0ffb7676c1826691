"""Rotors in a free stream: their place, control, layout, wakes and blockage."""
