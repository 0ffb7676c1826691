"""The designs of a sweep, and the search for the best."""
