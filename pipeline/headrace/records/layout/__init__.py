"""Where the table lies: its separator, its preamble, its header and its rows."""
