"""YAML to a frozen Site: the schema, quantities, and errors with their line."""
