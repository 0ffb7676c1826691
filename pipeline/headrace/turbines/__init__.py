"""The model contract, the hook specifications and the registry of plugins."""
