"""Values for the holes in a series, given its spectrum."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ljk_core.adjustment.spectra.background import fit_background
from ljk_core.adjustment.spectra.cosines import restore, transform
from ljk_core.data.arrays import Array

Mask = NDArray[np.bool_]

_MOST_STEPS, _DRAWS_A_SHARE = 60, 10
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
        error = float(guess @ residual)
        if error <= tolerance * residual.size:
            break
        direction = guess + error / last * direction
        image = apply(weights, direction)
        step = error / (direction @ image)
        filled[holes] += step * direction
        residual, last = residual - step * image, error
    return filled


def draw(series: Array, holes: Mask, weights: Array, seed: int) -> Array:
    """Each hole drawn from its conditional law; at its mean, the series would be too smooth."""
    noise = np.random.default_rng([1, seed]).standard_normal(weights.size)
    other = restore(noise / np.sqrt(weights))
    return np.where(holes, other + expected(series - other, holes, weights), series)


def complete(series: Array, holes: Mask, weights: Array) -> tuple[Array, Array]:
    """The series with its holes drawn, and the weights of the spectrum they were drawn from.

    Drawing and refitting alternate (stochastic EM), for longer the more is missing.
    """
    for seed in range(1 + round(_DRAWS_A_SHARE * holes.mean())):
        weights = fit_background(draw(series, holes, weights, seed + 1)).weights
    return draw(series, holes, weights, 0), weights
