"""The recommendation, the verdict and the next steps."""
