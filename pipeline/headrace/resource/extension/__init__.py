"""A short record carried over the span of a long one."""
