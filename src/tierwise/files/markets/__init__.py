"""Read and write market files."""
