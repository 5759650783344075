"""Values for the holes in a series, given its spectrum."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ljk_core.adjustment.background import Background
from ljk_core.adjustment.cosines import restore, transform
from ljk_core.data.arrays import Array

Mask = NDArray[np.bool_]

_MOST_STEPS, _DRAWS_A_SHARE = 60, 16
# The squared error left, in units of the errors' own variance, for each hole.
_TOLERANCE = 1e-3


def interpolate(series: Array, holes: Mask) -> Array:
    """Straight lines across the holes."""
    filled = series.copy()
    filled[holes] = np.interp(np.flatnonzero(holes), np.flatnonzero(~holes), series[~holes])
    return filled


def expected(series: Array, holes: Mask, weights: Array, tolerance: float = _TOLERANCE) -> Array:
    """Each hole at its conditional mean, by conjugate gradients.

    The preconditioner is the holes' covariance, which suits long holes and lone ones alike.
    """
    filled = interpolate(series, holes)
    # Waves slower than the longest hole are pinned down by the values around it.
    longest = np.diff(np.flatnonzero(np.concatenate([[True], ~holes, [True]]))).max()
    spectrum = 1 / weights
    slow = min(series.size // longest, spectrum.size - 1)
    spectrum[:slow] = spectrum[slow]

    def apply(gains: Array, at_holes: Array) -> Array:
        full = np.zeros(series.size)
        full[holes] = at_holes
        return restore(gains * transform(full))[holes]

    residual = -restore(weights * transform(filled))[holes]
    direction, last = np.zeros(residual.size), 1.0
    for _ in range(_MOST_STEPS):
        guess = apply(spectrum, residual)
        error = guess @ residual
        if error <= tolerance * residual.size:
            break
        direction = guess + error / last * direction
        image = apply(weights, direction)
        step = error / (direction @ image)
        filled[holes] += step * direction
        residual, last = residual - step * image, error
    return filled


def scatter(holes: Mask, weights: Array, seed: int) -> Array:
    """A draw of the holes' errors about their conditional mean; zero elsewhere.

    Holes filled with their mean alone would make the series look smoother than it is.
    """
    draw = restore(np.random.default_rng(seed).standard_normal(weights.size) / np.sqrt(weights))
    return draw - expected(draw, holes, weights)


def complete(series: Array, holes: Mask, background: Background) -> tuple[Array, Background]:
    """The series with its holes drawn, and the background they were drawn from.

    Drawing and refitting alternate (stochastic EM), for longer the more is missing.
    """
    for seed in range(2 + round(_DRAWS_A_SHARE * holes.mean())):
        used, weights = background, background.weights
        filled = expected(series, holes, weights) + scatter(holes, weights, seed)
        background = background.family.fit(filled)
    return filled, used


def bridge(series: Array, holes: Mask) -> Array:
    """A first filling, from running medians, so that no outlier spreads into a hole."""
    padded = np.pad(series[~holes], 2, mode="reflect")
    smooth = series.copy()
    smooth[~holes] = np.median(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1)
    return np.where(holes, interpolate(smooth, holes), series)
