"""Newton's method for a smooth function of a few variables.

scipy's optimisers ask for one point at a time and need several times as many of them. A
likelihood here is either vectorised or costly, and its Hessian is wanted anyway.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dsyev

from ljk_core.data.arrays import Array

DIFFERENCE = 1e-4
LONGEST_STEP = 0.5
SADDLE_STEP = 0.05
HALVINGS = 12
NEGLIGIBLE_GAIN = 1e-8
# A step that gains less than this, and gains what was predicted, leaves nothing worth another.
LAST_GAIN = 2e-4
# Near a boundary the whole gain can be several times what one step predicts.
_OPTIMISM = 4
MAX_STEPS = 100
_SAME_MODE = 0.02


@dataclass(frozen=True)
class Minimum:
    x: Array
    value: float
    hessian: Array
    converged: bool


def distinct(minima: list[Minimum]) -> list[Minimum]:
    """Best first, without repeats. Coordinates are compared by their sines."""
    kept: list[Minimum] = []
    for each in sorted(minima, key=lambda minimum: minimum.value):
        if math.isfinite(each.value) and not any(is_same(each.x, other.x) for other in kept):
            kept.append(each)
    return kept


def is_same(x: Array, other: Array) -> bool:
    pairs = zip(x.tolist(), other.tolist(), strict=True)
    return all(abs(math.sin(a) - math.sin(b)) <= _SAME_MODE for a, b in pairs)


def minimize(
    function: Callable[[Array], Array],
    start: Array,
    value: float | None = None,
    to_beat: float = np.inf,
    difference: float = DIFFERENCE,
) -> Minimum:
    """Minimise a negative log-likelihood that takes one point in each row.

    `value` is the one at the start, if known. The search gives up, unconverged, once it is
    clear that it cannot get below `to_beat`. Derivatives come from steps of `difference`.
    """
    x, hessian = start, np.full((start.size, start.size), np.nan)
    if not x.size:
        return Minimum(x, float(function(x[None])[0]) if value is None else value, hessian, True)
    offsets, to_derivatives = stencil(x.size, difference)

    def evaluate(point: Array, with_stencil: bool) -> tuple[float, Array | None]:
        """A call costs more than a point, so the stencil comes along when it will be needed."""
        if not with_stencil:
            return float(function(point[None])[0]), None
        values = function(np.concatenate([point[None], point + offsets]))
        return float(values[0]), values[1:]

    value, around = evaluate(x, True) if value is None else (value, None)
    for _ in range(MAX_STEPS):
        around = function(x + offsets) if around is None else around
        if not math.isfinite(value + around.sum()):
            break
        derivatives = to_derivatives @ (around - value)
        gradient, hessian = derivatives[: x.size], derivatives[x.size :].reshape(x.size, x.size)
        step, predicted, convex = _descent(gradient, hessian)
        if convex and predicted < NEGLIGIBLE_GAIN:
            return Minimum(x, value, hessian, True)
        if convex and value - _OPTIMISM * predicted > to_beat:
            break
        for halving in range(HALVINGS):
            trial, around = evaluate(x + step, convex and predicted >= LAST_GAIN and not halving)
            if trial < value:
                break
            step = step / 2
        else:
            return Minimum(x, value, hessian, predicted < LAST_GAIN)
        x, value, gain = x + step, trial, value - trial
        as_predicted = convex and predicted < LAST_GAIN and abs(gain - predicted) < 0.01 * gain
        if as_predicted or gain < NEGLIGIBLE_GAIN:
            return Minimum(x, value, hessian, True)
    return Minimum(x, value, hessian, False)


@lru_cache(maxsize=64)
def stencil(size: int, difference: float = DIFFERENCE) -> tuple[Array, Array]:
    """The offsets to evaluate, and the matrix that turns the changes there into derivatives."""
    axes = np.eye(size)
    first, second = np.triu_indices(size, 1)
    directions = np.vstack([axes, axes[first] + axes[second]])
    offsets = np.vstack([directions, -directions])
    # Points that share their first coordinate stand together, so work on it can be reused.
    order = np.argsort(offsets[:, 0] % 3, kind="stable")
    forward, backward = np.split(np.eye(len(offsets))[:, order], 2)
    gradient = (forward - backward)[:size] / (2 * difference)
    bends = (forward + backward) / difference**2
    hessian = np.empty((size, size, len(offsets)))
    hessian[np.arange(size), np.arange(size)] = bends[:size]
    hessian[first, second] = (bends[size:] - bends[first] - bends[second]) / 2
    hessian[second, first] = hessian[first, second]
    return difference * offsets[order], np.vstack([gradient, hessian.reshape(size**2, -1)])


def _descent(gradient: Array, hessian: Array) -> tuple[Array, float, bool]:
    """A Newton step of bounded length that also leaves a saddle.

    Also the gain that it predicts, and whether the function is convex here.
    """
    curvatures, directions, _ = dsyev(hessian)
    slopes, convex = (gradient @ directions).tolist(), bool(curvatures[0] > 0)
    moves = [
        -slope / max(abs(curvature), abs(slope) / LONGEST_STEP + 1e-12)
        for slope, curvature in zip(slopes, curvatures.tolist(), strict=True)
    ]
    if not convex and abs(moves[0]) < SADDLE_STEP:
        moves[0] = math.copysign(SADDLE_STEP, moves[0])
    return directions @ moves, -0.5 * sum(map(operator.mul, slopes, moves)), convex
