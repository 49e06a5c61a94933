"""Show what a command found, and write the files that were asked for."""
