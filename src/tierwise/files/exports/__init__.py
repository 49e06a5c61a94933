"""Write results and runs as CSV, JSON and Excel."""
