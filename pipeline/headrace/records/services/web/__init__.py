"""A series at any web address: its secrets, its requests and its pages."""
