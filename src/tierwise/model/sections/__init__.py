"""The sections of a market file, checked."""
