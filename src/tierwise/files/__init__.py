"""What users hand in and get back: catalogs, markets, surveys, exports and checkpoints."""
