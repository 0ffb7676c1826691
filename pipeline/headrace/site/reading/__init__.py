"""Finds site files, and reads their YAML as plain data that remembers its lines."""
