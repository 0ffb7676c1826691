"""Bytes to text: archives, encodings, workbooks and the limits on a file."""
