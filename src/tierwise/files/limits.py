"""How much is read before a file is refused. docs/files.md states the same figures."""

FILE_BYTES = 1_000_000_000
MARKET_BYTES = 50_000_000
JSON_BYTES = 600_000_000
UNPACKED_BYTES = 1_000_000_000
ROWS = 10_000_000
COLUMNS = 16_384
CELLS = 100_000_000
NESTING = 32
HEADER_ROWS = 100
"""The header must be among this many rows that are not empty."""


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"
