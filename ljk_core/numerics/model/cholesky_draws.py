"""The Cholesky factor of an ARFIMA covariance matrix, applied in O(n log n) with no burn-in.

Write y = ma(B) x and ar(B) x = w, with w fractional noise. The series is a linear function of the
p + q values x[-q], ..., x[p - 1] and of w from time p on. Undoing both filters and whitening by
the noise's own factor are lower triangular steps, and they leave a covariance matrix that is the
identity plus one of rank p + 2q, whose factor takes linear time.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import cholesky, solve_triangular, toeplitz

from ljk_core.data.arrays import Array
from ljk_core.numerics.model.autocovariance import autocovariance, cross_covariance
from ljk_core.numerics.model.filters import ar_polynomial, lag_filter, ma_polynomial
from ljk_core.numerics.model.fractional_noise import NoiseFactor
from ljk_core.runtime.progress import progress

_BLOCK = 64
# A prediction variance below this share of the variance has fewer than two digits left.
_SMALLEST_SHARE = 100 * np.finfo(float).eps


def colour(d: float, ar: tuple[float, ...], ma: tuple[float, ...], shocks: Array) -> Array:
    """Each row of shocks times the factor, for p >= 1. LinAlgError if rounding hides it."""
    p, q, n = len(ar), len(ma), shocks.shape[1]
    ar_lags, ma_lags, one = ar_polynomial(ar), ma_polynomial(ma), np.ones(1)
    start, to_unit = _start(d, ar, ma)
    first = lag_filter(ma_lags, one, start)[:, q:]
    head = shocks[:, :p] @ first[: min(p, n), :n]
    if n <= p:
        return head

    noise, cross = NoiseFactor(d, n - p), cross_covariance(d, ar, n + q)
    # Row k: the covariances of w from time p on with the k-th unit normal behind the start.
    linked = to_unit @ np.array([cross[lag : lag + n - p] for lag in range(p + q, 0, -1)])
    # And what that normal adds to w if ma(B) is undone from rest at time p.
    earlier_noise = lag_filter(ar_lags, one, start)[:, p:]
    carried = lag_filter(one, ma_lags, _carry_over(ma_lags, earlier_noise, n - p))
    linked, seen = noise.whiten(linked), noise.whiten(linked + carried)

    signs = np.repeat([1.0, -1.0], [q, p + q])
    white = _colour_low_rank(np.vstack([seen[p:], linked]), signs, shocks[:, p:])
    forcing = lag_filter(ma_lags, one, noise.colour(white + shocks[:, :p] @ seen[:p]))
    forcing -= _carry_over(ar_lags, head, n - p)
    return np.hstack([head, lag_filter(one, ar_lags, forcing)])


def _start(d: float, ar: tuple[float, ...], ma: tuple[float, ...]) -> tuple[Array, Array]:
    """Row k is what the k-th of p + q unit normals adds to x[-q:p]; and the map back to them.

    The first p normals are the standardised prediction errors of y[:p].
    """
    lags = autocovariance(d, ar, (), len(ar) + len(ma))
    upper = cholesky(toeplitz(lags), check_finite=False)
    if not upper[-1, -1] ** 2 > _SMALLEST_SHARE * lags[0]:
        raise np.linalg.LinAlgError
    first = lag_filter(ma_polynomial(ma), np.ones(1), upper)[:, len(ma) :]
    rotation, triangle = np.linalg.qr(first, mode="complete")
    rotation[:, : len(ar)] *= np.sign(triangle.diagonal())
    return rotation.T @ upper, solve_triangular(upper, rotation).T


def _carry_over(polynomial: Array, past: Array, length: int) -> Array:
    """What each row's past values add to polynomial(B) over the next `length` steps."""
    order = past.shape[1]
    carried = np.zeros((len(past), max(length, order)))
    for lag in range(1, order + 1):
        carried[:, :lag] += polynomial[lag] * past[:, -lag:]
    return carried[:, :length]


def _colour_low_rank(vectors: Array, signs: Array, shocks: Array) -> Array:
    """Each row times the Cholesky factor of I + vectors' diag(signs) vectors, block by block."""
    core, state = np.diag(signs), np.zeros((len(shocks), len(signs)))
    coloured, identity = np.empty_like(shocks), np.eye(_BLOCK)
    for begin in progress(range(0, shocks.shape[1], _BLOCK), "Simulating"):
        block = slice(begin, begin + _BLOCK)
        part, size = vectors[:, block], min(_BLOCK, shocks.shape[1] - begin)
        weighted = part.T @ core
        lower = np.linalg.cholesky(identity[:size, :size] + weighted @ part)
        gains = solve_triangular(lower, weighted, lower=True, check_finite=False)
        coloured[:, block] = shocks[:, block] @ lower.T + state @ part
        state += shocks[:, block] @ gains
        core -= gains.T @ gains
    return coloured
