"""Numbers and sentences in the reader's units."""
