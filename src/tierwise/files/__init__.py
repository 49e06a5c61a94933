"""Read tables and market files; write results."""
