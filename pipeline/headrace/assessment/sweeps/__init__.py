"""The search over the designs of a sweep."""
