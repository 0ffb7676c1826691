"""The machines that stand at a weir, and what they share with the vortex plant."""
