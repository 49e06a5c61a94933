"""The minimum of a function of two or three numbers within bounds, starting from 0.

`loss` takes many points at once, one a row. `bounds` has a row of two limits for each number.
"""

from collections.abc import Callable

import numpy as np

from tierwise.core.arrays import Floats

Loss = Callable[[Floats], Floats]
IMPOSSIBLE = 1e100
"""The loss where the answers could not have been given."""
_STEP = 1e-4


def newton(loss: Loss, bounds: Floats) -> Floats | None:
    """Damped Newton steps on a smooth function; None if they stall.

    SciPy's quick bounded methods give last digits that depend on the number of BLAS threads, so a bootstrap would
    differ between a worker and its parent. Its other one, TNC, takes six times as long.
    """
    size = len(bounds)
    unit, (first, second) = np.eye(size), np.triu_indices(size, 1)
    stencil = _STEP * np.vstack([np.zeros(size), unit, -unit, unit[first] + unit[second]])
    point, values, damping = np.zeros(size), loss(stencil), 0.0
    for _ in range(200):
        if values.max() >= IMPOSSIBLE:
            return None
        here, (up, down, across) = values[0], np.split(values[1:], [size, 2 * size])
        slope, bend = (up - down) / (2 * _STEP), np.diag(up + down - 2 * here) / _STEP**2
        bend[first, second] = bend[second, first] = (across - up[first] - up[second] + here) / _STEP**2
        free = ~(((point <= bounds[:, 0]) & (slope > 0)) | ((point >= bounds[:, 1]) & (slope < 0)))
        steepest = np.abs(slope[free]).max(initial=0.0)
        if steepest < 1e-8:
            return point
        step = np.zeros(size)
        step[free] = np.linalg.solve((bend + (damping + 1e-12) * unit)[np.ix_(free, free)], -slope[free])
        trial = np.clip(point + step / max(np.abs(step).max() / 2, 1.0), bounds[:, 0], bounds[:, 1])
        tried = loss(trial + stencil)
        if tried[0] < here:
            point, values, damping = trial, tried, damping / 10
        elif steepest < 1e-6:  # what is left to gain is lost in rounding
            return point
        else:
            damping = max(10 * damping, steepest / 10)
    return None


def simplex(loss: Loss, bounds: Floats) -> Floats:
    """Nelder and Mead's method, which needs no slopes. It can stall on a bound, so it restarts while that gains."""
    from scipy.optimize import minimize

    point: Floats = np.zeros(len(bounds))
    best = np.inf
    for _ in range(8):
        inward = np.where(bounds[:, 1] - point > point - bounds[:, 0], 0.2, -0.2)
        corners = point + np.vstack([np.zeros(len(bounds)), np.diag(inward)])
        options = {"initial_simplex": corners, "xatol": 1e-6, "fatol": 1e-11}
        found = minimize(lambda one: loss(one[None])[0], point, method="Nelder-Mead", bounds=bounds, options=options)
        point, gain, best = found.x, best - found.fun, found.fun
        if gain < 1e-9:
            break
    return point
