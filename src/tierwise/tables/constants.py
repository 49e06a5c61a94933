"""Columns that hold one value, given by the user, in every row."""

import math
from collections.abc import Mapping

import numpy as np

from tierwise.errors import InputError
from tierwise.tables.cells import empties, is_number, widened
from tierwise.tables.grid import Grid
from tierwise.tables.problems import quoted


def add_constants(grid: Grid, constants: Mapping[str, float]) -> None:
    """An empty column of the same field is filled. One that holds anything is an error: neither may win silently."""
    for name, value in constants.items():
        option = f"{name} (--{name.replace('_', '-')})"
        if not (is_number(value) and abs(value) < math.inf):
            raise InputError(f"{option} must be a finite number, not {quoted(value)}.")
        position = grid.found.setdefault(name, len(grid.headers))
        column = np.full(len(grid), widened(value))
        if position == len(grid.headers):
            grid.headers.append(name)
            grid.columns.append(column)
        elif empties(grid.columns[position]).all():
            grid.columns[position] = column
        else:
            raise InputError(
                f"{grid.source} has the column {quoted(grid.headers[position])}, and {option} gives one value for all"
                f" rows too. Leave that out, or ignore the column with --column {name}="
            )
        grid.constants += (name,)
