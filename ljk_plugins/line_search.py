"""The global minimum over d of a smooth function, for many series at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ljk_core.toolkit import Array

Objective: TypeAlias = Callable[[Array, NDArray[np.intp]], Array]

GRID_STEP = 0.25
_TOLERANCES = {"xatol": 1e-7, "xrtol": 0}


def minimize_over_d(objective: Objective, count: int, low: float, high: float) -> Array:
    """For each of `count` series, the best d in [low, high].

    `objective(d, rows)` gives the value for the series numbered `rows`, each at its own d, or
    all at the same d if there is only one.
    """
    rows = np.arange(count)
    # A point beyond each end lets a minimum just inside it be bracketed.
    grid = np.arange(low - GRID_STEP, high + 1.5 * GRID_STEP, GRID_STEP)
    best = np.argmin([objective(np.array([d]), rows) for d in grid], axis=0)
    d = grid[best]
    inside = (best > 0) & (best < grid.size - 1)
    if inside.any():
        d[inside] = minimize_near(objective, d[inside], rows[inside])
    return np.clip(d, low, high)


def minimize_near(objective: Objective, d: Array, rows: NDArray[np.intp]) -> Array:
    """A minimum within a grid step of each d, which is lower than the points a step away."""
    from scipy.optimize.elementwise import find_minimum

    bracket = (d - GRID_STEP, d, d + GRID_STEP)
    found = find_minimum(objective, bracket, args=(rows,), tolerances=_TOLERANCES)
    return np.where(np.isfinite(found.x), found.x, d)
