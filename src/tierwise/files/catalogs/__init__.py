"""Read catalogs, lineups and the groups of a batch."""
