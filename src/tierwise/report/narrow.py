"""A table with little room: its words wrap, then its optional columns go, and at last its rows are stacked."""

from rich.cells import cell_len

from tierwise.report.parts import Grid


def columns_of(grid: Grid) -> list[tuple[str, ...]]:
    """Each with its header first."""
    return list(zip(grid.headers, *grid.rows, *([grid.total] if grid.total else []), strict=True))


def least_widths(grid: Grid, words: int) -> list[int]:
    """In characters. Headers wrap at spaces, a column of words wraps at `words`, and numbers never wrap."""
    widths = []
    for place, (header, *cells) in enumerate(columns_of(grid)):
        widest = max(map(cell_len, cells), default=0)
        unbroken = min(max(map(cell_len, header.split()), default=0), words)
        widths.append(max(unbroken, min(widest, words) if place in grid.left else widest))
    return widths


def kept_columns(grid: Grid, width: int, *, gap: int, words: int) -> list[int] | None:
    """The places of as many columns as fit. None where even those that are not optional are too wide."""
    widths = least_widths(grid, words)
    for count in range(len(grid.optional) + 1):
        kept = [place for place in range(len(widths)) if place not in grid.optional[:count]]
        if sum(widths[place] + gap for place in kept) - gap <= width:
            return kept
    return None
