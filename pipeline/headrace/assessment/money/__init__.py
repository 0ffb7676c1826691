"""What the energy costs and earns."""
