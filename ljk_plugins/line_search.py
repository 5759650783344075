"""The global minimum over d of a smooth function, for many series at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ljk_core.toolkit import Array

_GRID_STEP = 0.25
_TOLERANCE = 1e-7


def minimize_over_d(
    objective: Callable[[Array, NDArray[np.intp]], Array], count: int, low: float, high: float
) -> Array:
    """For each of `count` series, the best d in [low, high].

    `objective(d, rows)` gives the value for the series numbered `rows`, each at its own d, or
    all at the same d if there is only one.
    """
    from scipy.optimize.elementwise import find_minimum

    rows = np.arange(count)
    # A point beyond each end lets a minimum just inside it be bracketed.
    grid = np.arange(low - _GRID_STEP, high + 1.5 * _GRID_STEP, _GRID_STEP)
    best = np.argmin([objective(np.array([d]), rows) for d in grid], axis=0)
    d = grid[best]
    inside = (best > 0) & (best < grid.size - 1)
    if inside.any():
        bracket = tuple(grid[best[inside] + i] for i in (-1, 0, 1))
        tolerances = {"xatol": _TOLERANCE, "xrtol": 0}
        found = find_minimum(objective, bracket, args=(rows[inside],), tolerances=tolerances)
        d[inside] = np.where(np.isfinite(found.x), found.x, d[inside])
    return np.clip(d, low, high)
