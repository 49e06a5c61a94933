"""Project files: all that the app holds, in one file."""
