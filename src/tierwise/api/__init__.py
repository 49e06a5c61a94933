"""The public functions, and the results that users hold."""
