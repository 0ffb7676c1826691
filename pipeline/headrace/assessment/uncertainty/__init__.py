"""The uncertainty budget of the AEP, and the P90 that follows from it."""
