"""What every block is made of: strict keys, and values with their units."""
