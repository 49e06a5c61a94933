"""Choose the multipliers that give the lowest bound, by Kelley's cutting planes in a trust region."""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.demand.vertical.solvers.rivals.graph import Graph, Path
from tierwise.demand.vertical.solvers.rivals.tuning import TREE
from tierwise.search.compiled import Kernel

_LONG_STEP = 16
"""In radii."""
_PIVOT = 1e-11


class Relaxed(NamedTuple):
    best: Path
    """The path at the best multipliers."""
    others: list[Path]
    """Those at the other multipliers, the latest first."""


def relax(graph: Graph, start: Floats, checkpoints: tuple[float, ...], floor: float, radius: float) -> Relaxed | None:
    """None if no lineup of the graph is worth more than `floor`. `radius` limits the first step."""
    tried: list[Path] = []
    best, multipliers = None, start
    for _ in range(TREE.most_passes):
        path = graph.longest(multipliers, checkpoints)
        if path is None or path.bound <= floor:
            return None
        tried.append(path)
        if best is None or path.bound < best.bound:
            best = path
            graph.bound_arcs(path)
            radius *= 3 if len(tried) > 1 else 1
        multipliers, least = _lowest_point(tried, best.multipliers, radius)
        if best.bound - least < TREE.worthwhile * (best.bound - floor):
            # The planes lie below the bound everywhere, so only a longer step could still do better.
            multipliers, least = _lowest_point(tried, best.multipliers, _LONG_STEP * radius)
            if best.bound - least < TREE.worthwhile * (best.bound - floor):
                break
    assert best is not None
    return Relaxed(best, [path for path in tried[::-1] if path is not best])


def _lowest_point(paths: list[Path], centre: Floats, radius: float) -> tuple[Floats, float]:
    """The multipliers near `centre` at which the highest of the paths' planes is lowest, and its height there."""
    corner = np.maximum(centre - radius, 0.0)
    heights = np.array([path.bound + path.surplus @ (corner - path.multipliers) for path in paths])
    planes, count = len(paths), len(centre)
    # The variables are the steps from the corner and the fall from its height, all in units of the radius.
    tableau = np.zeros((planes + count + 1, count + 2))
    tableau[:planes, :count] = [path.surplus for path in paths]
    tableau[:planes, count], tableau[:planes, -1] = 1.0, (heights.max() - heights) / radius
    tableau[planes:-1, :count], tableau[planes:-1, -1] = np.eye(count), (centre - corner) / radius + 1
    tableau[-1, count] = -1.0
    labels, solution = np.arange(planes + 2 * count + 1), np.zeros(planes + 2 * count + 1)
    _simplex(tableau.size, tableau, labels)
    solution[labels[count + 1 :]] = np.maximum(tableau[:-1, -1], 0.0) * radius
    multipliers = corner + solution[:count]
    multipliers[:2] -= multipliers[:2].min()  # the same bonus on every margin, at less cost
    return multipliers, float(heights.max() - solution[count])


@Kernel
def _simplex(tableau: Floats, labels: Floats) -> None:
    """Pivot a condensed tableau, whose origin is feasible, to its optimum. `labels` names its columns, then its rows.

    Any multipliers give a valid bound, so it may give up after a fixed number of pivots.
    """
    rows, columns = tableau.shape[0] - 1, tableau.shape[1] - 1
    for _ in range(4 * rows):
        column, row, least = np.argmin(tableau[rows, :columns]), -1, np.inf
        for other in range(rows):
            if tableau[other, column] > _PIVOT and tableau[other, columns] / tableau[other, column] < least:
                row, least = other, tableau[other, columns] / tableau[other, column]
        if row < 0 or tableau[rows, column] > -_PIVOT:
            return
        pivot, tableau[row, column] = tableau[row, column], 1.0
        for place in range(columns + 1):
            tableau[row, place] /= pivot
        for other in range(rows + 1):
            if other != row:
                factor, tableau[other, column] = tableau[other, column], 0.0
                for place in range(columns + 1):
                    tableau[other, place] -= factor * tableau[row, place]
        labels[column], labels[columns + row] = labels[columns + row], labels[column]
