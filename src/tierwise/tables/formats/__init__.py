"""CSV, workbooks, JSON and data frames, and the encodings of text."""
