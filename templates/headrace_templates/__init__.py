"""Report templates, style sheets and starter files."""
