"""Newton's method for a smooth function of a few variables.

scipy's optimisers ask for one point at a time and need several times as many of them. A
likelihood here is either vectorised or costly, and its Hessian is wanted anyway.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ljk_core.data.arrays import Array

_DIFFERENCE = 1e-4
_LONGEST_STEP = 0.5
_HALVINGS = 12
_NEGLIGIBLE_GAIN = 1e-8
# A step that gains less than this, and gains what was predicted, leaves nothing worth another.
_LAST_GAIN = 2e-4
# Near a boundary the whole gain can be several times what one step predicts.
_OPTIMISM = 4
MAX_STEPS = 100


@dataclass(frozen=True)
class Minimum:
    x: Array
    value: float
    hessian: Array
    converged: bool


def minimize(
    function: Callable[[Array], Array],
    start: Array,
    value: float | None = None,
    to_beat: float = np.inf,
) -> Minimum:
    """Minimise a negative log-likelihood that takes one point in each row.

    `value` is the one at the start, if known. The search gives up, unconverged, once it is
    clear that it cannot get below `to_beat`.
    """
    x, value = start, float(function(start[None])[0]) if value is None else value
    hessian = np.full((x.size, x.size), np.nan)
    if not x.size or not np.isfinite(value):
        return Minimum(x, value, hessian, not x.size)
    for _ in range(MAX_STEPS):
        around = function(x + _stencil(x.size)[0]) - value
        if not np.isfinite(around).all():
            break
        gradient, hessian = _derivatives(around, x.size)
        step, convex = _descent(gradient, hessian)
        predicted = -0.5 * float(gradient @ step)
        if convex and predicted < _NEGLIGIBLE_GAIN:
            return Minimum(x, value, hessian, True)
        if convex and value - _OPTIMISM * predicted > to_beat:
            break
        for _ in range(_HALVINGS):
            gain = value - float(function((x + step)[None])[0])
            if gain > 0:
                break
            step = step / 2
        else:
            return Minimum(x, value, hessian, predicted < _LAST_GAIN)
        x, value = x + step, value - gain
        as_predicted = convex and predicted < _LAST_GAIN and abs(gain - predicted) < 0.01 * gain
        if as_predicted or gain < _NEGLIGIBLE_GAIN:
            return Minimum(x, value, hessian, True)
    return Minimum(x, value, hessian, False)


@cache
def _stencil(size: int) -> tuple[Array, Array]:
    """The offsets to evaluate, and the matrix that turns the changes there into derivatives."""
    axes = np.eye(size)
    first, second = np.triu_indices(size, 1)
    directions = np.vstack([axes, axes[first] + axes[second]])
    offsets = np.vstack([directions, -directions])
    # Points that share their first coordinate stand together, so work on it can be reused.
    order = np.argsort(offsets[:, 0] % 3, kind="stable")
    forward, backward = np.split(np.eye(len(offsets))[:, order], 2)
    gradient = (forward - backward)[:size] / (2 * _DIFFERENCE)
    bends = (forward + backward) / _DIFFERENCE**2
    hessian = np.empty((size, size, len(offsets)))
    hessian[np.arange(size), np.arange(size)] = bends[:size]
    hessian[first, second] = (bends[size:] - bends[first] - bends[second]) / 2
    hessian[second, first] = hessian[first, second]
    return _DIFFERENCE * offsets[order], np.vstack([gradient, hessian.reshape(size**2, -1)])


def _derivatives(changes: Array, size: int) -> tuple[Array, Array]:
    derivatives = _stencil(size)[1] @ changes
    return derivatives[:size], derivatives[size:].reshape(size, size)


def _descent(gradient: Array, hessian: Array) -> tuple[Array, bool]:
    """A Newton step of bounded length that also leaves a saddle; and whether it is a plain one."""
    curvatures, directions = np.linalg.eigh(hessian)
    slopes = gradient @ directions
    moves = -slopes / np.maximum(np.abs(curvatures), np.abs(slopes) / _LONGEST_STEP + 1e-12)
    convex = bool(curvatures[0] > 0)
    if not convex and abs(moves[0]) < 0.05:
        moves[0] = np.copysign(0.05, moves[0])
    return directions @ moves, convex
