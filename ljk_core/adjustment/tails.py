"""How heavy a series' own tails are, so that its ordinary extremes are not taken for terms."""

from __future__ import annotations

import numpy as np
from scipy.special import gammaln, logsumexp, stdtrit

from ljk_core.data.arrays import Array

_FREEDOM = np.array([1, 1.5, 2, 3, 4, 5.5, 8, 12, 25, 200])
_FREEDOM_PRIOR = np.array([1, 1, 1, 2, 2, 2, 2, 2, 2, 10]) / 25
_LOG_PEAKS = gammaln((_FREEDOM + 1) / 2) - gammaln(_FREEDOM / 2) - np.log(np.pi * _FREEDOM) / 2
_QUARTILES = stdtrit(_FREEDOM, 0.75)
_NORMAL_QUARTILE = 0.6745
# The prior probability that there are outliers at all, and the largest share of them.
_OUTLIER_PRIOR, _LARGEST_SHARE = 0.1, 0.05
# An outlier is at least this many standard deviations out; its logarithm has a heavy tail.
SMALLEST_OUTLIER = 4.0
# The groups are counted for each tenfold rise in rank.
_LARGEST_KEPT, _GROUPS = 24, 24
# In a long series medians, and all but the largest sizes, are read from one value in this many.
_THINNED_FROM, _THINNING = 100_000, 17
_NEIGHBOURS, _IMMEDIATE = 12, 1


def robust_scale(values: Array) -> float:
    """The standard deviation that the median absolute value implies for normal values."""
    return float(rough_median(np.abs(values)) / _NORMAL_QUARTILE or np.abs(values).mean() or 1.0)


def rough_median(values: np.ndarray) -> float:
    return float(np.median(values[:: 1 if values.size < _THINNED_FROM else _THINNING]))


def local_scale(scores: Array) -> Array:
    """How much wider than usual the standard scores around each one are; at least 1."""
    kernel = np.ones(2 * _NEIGHBOURS + 1)
    kernel[_NEIGHBOURS - _IMMEDIATE : _NEIGHBOURS + _IMMEDIATE + 1] = 0
    sizes = np.minimum(np.abs(scores), SMALLEST_OUTLIER)
    around = np.convolve(np.pad(sizes, _NEIGHBOURS, mode="reflect"), kernel / kernel.sum(), "valid")
    # The mean of so few is itself uncertain by a sixth.
    return np.maximum(around / (1.15 * sizes.mean() + 1e-300), 1)


class Tails:
    """Standard scores as Student t with a share of outliers, both unknown."""

    def __init__(self, scores: Array) -> None:
        sizes, counts = _grouped(np.abs(scores))
        shares = np.append(0, np.geomspace(min(1 / scores.size, 0.02), _LARGEST_SHARE, 6))
        share_prior = np.append(1 - _OUTLIER_PRIOR, _OUTLIER_PRIOR * 0.5 ** np.arange(1, 7))
        self._scales = _NORMAL_QUARTILE / _QUARTILES
        self._log_shares = np.log(shares + 1e-300)[:, None, None]
        self._log_rest = np.log1p(-shares)[:, None, None]
        for _ in range(4):
            squares = (sizes / self._scales[:, None]) ** 2
            pull = (_FREEDOM[:, None] + 1) * squares / (_FREEDOM[:, None] + squares)
            # What lies far out for its model is left to the outliers.
            kept = counts * (self._log_student(sizes) + 4 > _log_outlier(sizes))
            self._scales = self._scales * np.sqrt((kept * pull).sum(1) / kept.sum(1) + 1e-12)
        logs = np.logaddexp(*self._parts(sizes)) @ counts
        logs += np.log(np.outer(share_prior, _FREEDOM_PRIOR))
        masses = np.exp(logs - logs.max())
        self._masses = masses / masses.sum()

    def outlier_probability(self, scores: Array) -> Array:
        ordinary, outlying = self._parts(np.abs(scores))
        return np.tensordot(self._masses, np.exp(outlying - np.logaddexp(ordinary, outlying)))

    def log_density(self, scores: Array) -> Array:
        """Of a score that is no outlier."""
        log_masses = np.log(self._masses.sum(axis=0) + 1e-300)
        return logsumexp(self._log_student(scores) + log_masses[:, None], axis=0)

    def _parts(self, sizes: Array) -> tuple[Array, Array]:
        return self._log_rest + self._log_student(sizes), self._log_shares + _log_outlier(sizes)

    def _log_student(self, scores: Array) -> Array:
        freedom, scales = _FREEDOM[:, None], self._scales[:, None]
        fall = (freedom + 1) / 2 * np.log1p((scores / scales) ** 2 / freedom)
        return _LOG_PEAKS[:, None] - np.log(scales) - fall


def _log_outlier(sizes: Array) -> Array:
    far = np.maximum(sizes, SMALLEST_OUTLIER)
    logs = -np.log(4 * far) - 2 * np.log1p(np.log(far / SMALLEST_OUTLIER) / 2)
    return np.where(sizes < SMALLEST_OUTLIER, -1e4, logs)


def _grouped(sizes: Array) -> tuple[Array, Array]:
    """The largest one by one and the rest in groups, with the count of each."""
    ordered = _descending(sizes)
    if sizes.size <= _LARGEST_KEPT + _GROUPS:
        return ordered, np.ones(sizes.size)
    groups = np.geomspace(_LARGEST_KEPT, sizes.size, round(_GROUPS * np.log10(sizes.size / 8)))
    edges = np.unique(np.concatenate([np.arange(_LARGEST_KEPT), groups.round()]).astype(int))
    return ordered[(edges[:-1] + edges[1:] - 1) // 2], np.diff(edges).astype(float)


def _descending(sizes: Array) -> Array:
    if sizes.size < _THINNED_FROM:
        return np.sort(sizes)[::-1]
    ordered = np.repeat(np.sort(sizes[::_THINNING])[::-1], _THINNING)[: sizes.size]
    largest = np.sort(sizes[sizes > ordered[sizes.size // 100]])[::-1]
    ordered[: largest.size] = largest
    return ordered
