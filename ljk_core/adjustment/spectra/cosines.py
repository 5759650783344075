"""The cosine transform, in which a series with memory has nearly independent coefficients.

The independence is exact for white noise and for a random walk, and close from d = -0.5 to 1.5.
Generalised least squares is then a weighted sum, with one over the spectrum as the weights.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import scipy.fft

from ljk_core.data.arrays import Array

# A pool is at most this wide as a share of its frequency, and of all frequencies.
_RELATIVE_WIDTH, _ABSOLUTE_WIDTH = 0.16, 1 / 20


def transform(values: Array) -> Array:
    """Coefficients 1..n-1. Leaving out the first takes the mean as unknown."""
    return scipy.fft.dct(values, norm="ortho")[..., 1:]


def restore(coefficients: Array) -> Array:
    """The series of mean zero with these coefficients."""
    padded = np.zeros((*coefficients.shape[:-1], coefficients.shape[-1] + 1))
    padded[..., 1:] = coefficients
    return scipy.fft.idct(padded, norm="ortho", overwrite_x=True)


def cosine_sums(weights: Array) -> Array:
    """sum_j weights[j - 1] cos(pi j k / n) / n for k = 0..2n."""
    half = scipy.fft.dct(np.concatenate([[0], weights, [0]]), 1) / (2 * (weights.size + 1))
    return np.concatenate([half, half[-2::-1]])


class Pools:
    """Runs of neighbouring coefficients, over which the spectrum is taken as level."""

    def __init__(self, n: int) -> None:
        edges = [1]
        while edges[-1] < n:
            width = min(edges[-1] * _RELATIVE_WIDTH, n * _ABSOLUTE_WIDTH)
            edges.append(min(edges[-1] + max(int(width), 1), n))
        self.n, self._starts = n, np.array(edges[:-1]) - 1
        self.counts = np.diff(edges).astype(float)
        self.frequencies = (self._starts + (self.counts + 1) / 2) * (np.pi / n)
        # |1 - exp(i frequency)| at every coefficient.
        self.sines = 2 * np.sin(np.arange(1, n) * (np.pi / (2 * n)))
        self._log_sines = np.log(self.sines)
        self.log_sines = self.sums(self._log_sines) / self.counts

    def sums(self, values: Array) -> Array:
        return np.add.reduceat(values, self._starts, axis=-1)

    def spread(self, logs: Array) -> Array:
        """A value for every coefficient, from its logarithm at each pool."""
        return np.exp(np.interp(self._log_sines, self.log_sines, logs))


@lru_cache(maxsize=2)
def pools_for(n: int) -> Pools:
    return Pools(n)
