"""The exact Gaussian ARFIMA likelihood, with no n-by-n matrix.

Short series take the Schur recursion. Long ones take an O(n log n) route that is exact too: the
ARMA filter turns the series into fractional noise, which one convolution whitens, and the p + q
values lost at the start come back as a small correction.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ljk_core.data.arrays import Array
from ljk_core.numerics.model.autocovariance import (
    autocovariance,
    cross_covariance,
    first_autocovariances,
)
from ljk_core.numerics.model.filters import (
    Coefficients,
    ar_polynomial,
    continue_recursion,
    lag_filter,
    ma_polynomial,
)
from ljk_core.numerics.model.fractional_noise import NoiseFactor

LONGEST_RECURSION = 1000
# The recursion gets the unit innovation variance as a difference of autocovariances, and loses
# as many digits as they have. The other route does not.
_LARGEST_RECURSION_VARIANCE = 1e3
# Too small to matter, but it keeps a dying recursion out of the slow subnormal numbers.
_TRICKLE = 1e-100


class Forms(NamedTuple):
    """All that the likelihood needs of the covariance matrix G; NaN if G is singular."""

    log_det: float
    ones_ones: float
    ones_y: float
    y_y: float

    @property
    def mean(self) -> float:
        """The generalised least-squares mean."""
        return self.ones_y / self.ones_ones if self.ones_ones > 0 else math.nan

    def sum_of_squares(self, estimate_mean: bool) -> float:
        return self.y_y - self.ones_y * self.mean if estimate_mean else self.y_y

    def profile_loglik(self, n: int, estimate_mean: bool) -> float:
        """The log-likelihood at the best variance, constants included."""
        squares = self.sum_of_squares(estimate_mean)
        if not squares > 0:
            return -math.inf
        return -0.5 * (n * (math.log(2 * math.pi * squares / n) + 1) + self.log_det)


_SINGULAR = Forms(math.nan, math.nan, math.nan, math.nan)


class Likelihood:
    """The forms of one centred series under any number of models."""

    def __init__(self, y: Array) -> None:
        self.y = y
        self._factor: NoiseFactor | None = None

    def forms(self, d: float, ar: Coefficients, ma: Coefficients) -> Forms:
        n = self.y.size
        try:
            if n <= max(LONGEST_RECURSION, len(ar)):
                lags = autocovariance(d, ar, ma, n)
                if lags[0] <= _LARGEST_RECURSION_VARIANCE or n <= len(ar):
                    return self.by_recursion(lags)
            return self.by_convolution(d, ar, ma)
        except np.linalg.LinAlgError:
            return _SINGULAR

    def by_recursion(self, autocovariances: Array) -> Forms:
        from ljk_core.numerics.model.toeplitz import schur_forms

        return Forms(*schur_forms(autocovariances, self.y))

    def by_convolution(self, d: float, ar: Coefficients, ma: Coefficients) -> Forms:
        q = len(ma)
        if not q:
            log_det, gram = self._gram(d, ar, self.y[None], with_ones=True)
            return Forms(log_det, gram[0, 0], gram[0, 1], gram[1, 1])
        # y = ma(B) x fixes x up to its q values before the sample, which are integrated out.
        log_det, gram = self._gram(d, ar, self._undo_moving_average(ma), with_ones=False)
        root = np.linalg.cholesky(gram[:q, :q])
        explained = np.linalg.solve(root, gram[:q, q:])
        rest = gram[q:, q:] - explained.T @ explained
        log_det += 2 * np.log(root.diagonal()).sum()
        return Forms(log_det, rest[0, 0], rest[0, 1], rest[1, 1])

    def _undo_moving_average(self, ma: Coefficients) -> Array:
        """Rows of x: for each unit starting value, for a series of ones, and for y."""
        n, q, polynomial = self.y.size, len(ma), ma_polynomial(ma)
        rows = np.zeros((q + 2, n + q))
        for row, start in enumerate(np.eye(q)):
            rows[row] = continue_recursion(polynomial, start, np.full(n, _TRICKLE))
        rows[q:, q:] = lag_filter(np.ones(1), polynomial, np.stack([np.ones(n), self.y]))
        return rows

    def _gram(
        self, d: float, ar: Coefficients, rows: Array, with_ones: bool
    ) -> tuple[float, Array]:
        """log det G and rows G^-1 rows' under ARFIMA(p, d, 0), after a row of ones if asked."""
        p, length = len(ar), rows.shape[1]
        if self._factor is None or (self._factor.d, self._factor.n) != (d, length - p):
            self._factor = NoiseFactor(d, length - p)
        factor, polynomial = self._factor, ar_polynomial(ar)
        to_whiten = [*lag_filter(polynomial, np.ones(1), rows)[:, p:]]
        if p:
            cross = cross_covariance(d, ar, length + 1)
            to_whiten += [cross[p - i : length - i] for i in range(p)]
        white, first = factor.whiten(np.array(to_whiten)), rows[:, :p]
        if with_ones:
            white = np.vstack([polynomial.sum() * factor.whitened_ones, white])
            first = np.vstack([np.ones(p), first])
        products = np.einsum("it,jt->ij", white, white)
        if not p:
            return factor.log_det, products
        # The first p values, given all of the noise that follows them.
        covariance = scipy.linalg.toeplitz(first_autocovariances(ar, cross)[:p])
        root = np.linalg.cholesky(covariance - products[-p:, -p:])
        errors = np.linalg.solve(root, first.T - products[-p:, :-p])
        log_det = factor.log_det + 2 * np.log(root.diagonal()).sum()
        return log_det, products[:-p, :-p] + errors.T @ errors
