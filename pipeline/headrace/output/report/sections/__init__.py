"""The charts and the prepared rows of each section of the report."""
