"""How far the energy may be off: each source, and the P90 that they give."""
