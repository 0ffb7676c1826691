"""One site's report."""
