"""What one cell says: a number, a date, a heading or a gap."""
