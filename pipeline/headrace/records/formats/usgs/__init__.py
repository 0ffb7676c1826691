"""The formats of the US Geological Survey."""
