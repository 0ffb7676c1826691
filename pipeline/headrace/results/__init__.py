"""How a stage declares its results, and the way from them to the Dataset and the summary."""
