"""The Whittle fit of an MA(1) model to many series at once.

With u = 2 ma / (1 + ma^2), the objective is count log(sum I / g) + sum log g, where
g = 1 + u cos f. It is the same at ma and at 1 / ma, so a search may cross the boundary.
"""

from __future__ import annotations

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.numerics.likelihood.parameters import LARGEST_PARTIAL

_GRID = np.sin(np.linspace(-1.45, 1.45, 31))
_BRACKETS = np.concatenate([[1 / _GRID[1]], _GRID, [1 / _GRID[-2]]])
_MOST_STEPS, _SETTLED = 60, 1e-6


def fit_moving_averages(ordinates: Array, cosines: Array) -> Array:
    """The coefficient for each row of periodogram ordinates: the best of its local optima."""
    gains = _gains(_GRID, cosines)
    values = cosines.size * np.log(ordinates @ (1 / gains).T) + np.log(gains).sum(axis=1)
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=np.inf)
    row, at = np.nonzero((values <= padded[:, :-2]) & (values <= padded[:, 2:]))
    ma = _descend(ordinates[row], cosines, _GRID[at], _BRACKETS[at], _BRACKETS[at + 2])
    if row.size > len(ordinates):
        rivals = np.flatnonzero(np.bincount(row)[row] > 1)
        gains, found = _gains(ma[rivals], cosines), np.zeros(row.size)
        found[rivals] = cosines.size * np.log((ordinates[row[rivals]] / gains).sum(axis=1))
        found[rivals] += np.log(gains).sum(axis=1)
        ma = ma[np.lexsort((found, row))[np.searchsorted(row, np.arange(len(ordinates)))]]
    return (ma / np.maximum(ma**2, 1)).clip(-LARGEST_PARTIAL, LARGEST_PARTIAL)


def _gains(ma: Array, cosines: Array) -> Array:
    return 1 + np.multiply.outer(2 * ma / (1 + ma**2), cosines)


def _descend(ordinates: Array, cosines: Array, ma: Array, low: Array, high: Array) -> Array:
    """Newton's method, which bisects where a step would leave the bracket."""
    found, moving = ma.copy(), np.arange(ma.size)
    for _ in range(_MOST_STEPS):
        slope, bend = _derivatives(ordinates[moving], cosines, ma)
        low, high = np.where(slope < 0, ma, low), np.where(slope < 0, high, ma)
        newton = ma - slope / np.maximum(bend, 1e-12)
        found[moving] = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        goes_on = np.abs(found[moving] - ma) > _SETTLED
        moving, low, high = moving[goes_on], low[goes_on], high[goes_on]
        if not moving.size:
            break
        ma = found[moving]
    return found


def _derivatives(ordinates: Array, cosines: Array, ma: Array) -> tuple[Array, Array]:
    inverse = np.reciprocal(_gains(ma, cosines))
    filtered, rates = ordinates * inverse, inverse * cosines
    shares = filtered * rates
    total = filtered.sum(axis=1)
    first, second = shares.sum(axis=1) / total, np.einsum("ij,ij->i", shares, rates) / total
    by_u = rates.sum(axis=1) - cosines.size * first
    twice_by_u = cosines.size * (2 * second - first**2) - np.einsum("ij,ij->i", rates, rates)
    u_slope = 2 * (1 - ma**2) / (1 + ma**2) ** 2
    u_bend = 4 * ma * (ma**2 - 3) / (1 + ma**2) ** 3
    return by_u * u_slope, twice_by_u * u_slope**2 + by_u * u_bend
