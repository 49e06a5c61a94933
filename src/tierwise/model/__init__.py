"""The market and the catalog, and what customers do at posted prices. Knows nothing of the solvers."""
