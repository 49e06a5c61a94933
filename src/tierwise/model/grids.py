"""One-dimensional searches that evaluate a function on many points at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tierwise.core.arrays import Flags, Floats

EPSILON = float(np.finfo(float).eps)
_STEPS = np.linspace(0.0, 1.0, 65)


def divisible(points: Floats) -> Flags:
    """Which cells of a rising grid still have floating-point numbers inside."""
    return points[1:] - points[:-1] > 4 * EPSILON * np.abs(points[1:]) + 1e-300


def split_cells(points: Floats, parts: int) -> Floats:
    """The grid with each cell cut into equal parts."""
    return np.interp(np.arange((len(points) - 1) * parts + 1) / parts, np.arange(len(points)), points)


def subdivide(points: Floats, function: Callable[[Floats], Floats], coarse: Callable[[Floats, Floats], Any]) -> Floats:
    """Halve the cells that `coarse(points, values)` marks, until it marks none or they cannot be halved."""
    values = function(points)
    for _ in range(200):
        cells = np.flatnonzero(coarse(points, values) & divisible(points))
        if not len(cells):
            break
        middle = (points[cells] + points[cells + 1]) / 2
        points, values = np.insert(points, cells + 1, middle), np.insert(values, cells + 1, function(middle))
    return points


def first_crossing(holds: Callable[[Floats], Any], start: float, end: float, rounds: int = 11) -> tuple[float, float]:
    """Neighbouring points, before and after `holds` first turns true on the way from `start` to `end`."""
    for _ in range(rounds):
        points = start + (end - start) * _STEPS
        points[-1] = end
        crossed = np.append(holds(points[1:-1]), True)
        first = int(crossed.argmax())
        start, end = float(points[first]), float(points[first + 1])
        if np.nextafter(start, end) == end:
            break
    return start, end


def peak(function: Callable[[Floats], Floats], low: float, high: float) -> tuple[float, float]:
    """Where a function with one hump between `low` and `high` is highest, and its value there."""
    steps, span, smooth = _STEPS[::4], high - low, None
    for _ in range(18):
        points = low + (high - low) * steps
        values = function(points)
        top = int(values.argmax())
        if 0 < top < len(points) - 1 and span > 0 and high - low > span / 100:
            # Comparing values finds a smooth peak to half the digits; a parabola on a wider base finds most of them.
            bend = 2 * values[top] - values[top - 1] - values[top + 1]
            if bend > 0:
                smooth = points[top] + (points[1] - points[0]) * (values[top + 1] - values[top - 1]) / (2 * bend)
        low, high = points[max(top - 1, 0)], points[min(top + 1, len(points) - 1)]
        if values[top] - values.min() <= 4 * EPSILON * abs(values[top]):
            break
    best = float(values[top])
    if smooth is not None and function(np.array([smooth]))[0] >= best - 4 * EPSILON * abs(best):
        return float(smooth), best
    return float(points[top]), best


def peaks(function: Callable[[Floats], Floats], middle: Floats, reach: float) -> tuple[Floats, Floats]:
    """Many peaks at once, each within `reach` of its `middle`. The function gets a row of points for each."""
    rows, steps = np.arange(len(middle)), np.linspace(-1, 1, 17)
    for _ in range(7):  # each round is 8 times narrower, and a smooth peak's height is then right to 12 digits
        points = middle[:, None] + reach * steps
        values = function(points)
        top = values.argmax(axis=1)
        middle, reach = points[rows, top], reach / 8
    return middle, values[rows, top]


def roots(function: Callable[[Floats], Floats], low: Floats, high: Floats, below: Floats, above: Floats) -> Floats:
    """A root in each bracket, where `function` goes from `below` < 0 at `low` to `above` >= 0 at `high`.

    Secant steps, with a bisection whenever one leaves its bracket or progress is slow.
    """
    last, last_value, point, value = low, below, high, above
    done = above == 0
    with np.errstate(all="ignore"):
        for step in range(200):
            guess = point - value * (point - last) / (value - last_value)
            if step:
                done |= (np.abs(guess - point) <= 1e-14 * np.abs(point)) | (high - low <= 4 * EPSILON * np.abs(high))
            if done.all():
                break
            inside = (guess >= low) & (guess <= high) & (step < 8 or step % 2 == 1)
            last, last_value = point, value
            point = np.where(done, point, np.where(inside, guess, (low + high) / 2))
            value = function(point)
            under = value < 0
            low, high = np.where(under, point, low), np.where(under, high, point)
            done |= value == 0
    return point


def overshoot(along: Floats, value: Floats, real: Flags, lone: Floats) -> Floats:
    """For each cell, how far a smooth curve through the points can rise above the cell's chord.

    A concave stretch lies under the chords of its neighbours, extended, which meet at most half the cell's width
    times the change of slope above the chord: about four times the true figure. Only `real` cells have a curve
    inside. One with no such neighbour shows no bend, and gets the cruder figure in `lone`.
    """
    width = along[1:] - along[:-1]
    slope = np.divide(value[1:] - value[:-1], width, out=np.full(len(width), np.nan), where=real)
    bend = np.full(len(along), np.nan)
    bend[1:-1] = slope[:-1] - slope[1:]
    rise = np.maximum(np.fmax(bend[:-1], bend[1:]), 0.0) * width / 2
    return np.where(np.isnan(rise), lone, rise) * real


def at_points(cells: Floats) -> Floats:
    """For each point of a grid, the larger value of the two cells beside it."""
    padded = np.zeros(len(cells) + 2)
    padded[1:-1] = cells
    return np.maximum(padded[:-1], padded[1:])
