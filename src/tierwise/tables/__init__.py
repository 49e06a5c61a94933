"""Bytes to typed columns. Knows nothing of products or surveys."""
