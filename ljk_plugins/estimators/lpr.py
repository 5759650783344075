"""Log-periodogram regression (Geweke and Porter-Hudak 1983)."""

from __future__ import annotations

from ljk_core import Estimate, Estimator
from ljk_core.toolkit import ALPHA, Array, BandRule, Bandwidth, regression_coefficients
from ljk_plugins.linear import linear_batch, linear_estimate

_RULE = BandRule("lpr")


def lpr(y: Array, alpha: float = ALPHA, bandwidth: Bandwidth = None) -> Estimate:
    """Log-periodogram regression (Geweke and Porter-Hudak).

    Least squares on log I_j = c - 2 d log(2 sin(f_j / 2)) + error, for j = 1..n^alpha.

    Args:
        alpha: The lowest n^alpha frequencies are used.
        bandwidth: Their number, in place of alpha; or "auto" for Hurvich and Deo's choice.
    """
    band = _RULE.for_series(y, alpha, bandwidth)
    return linear_estimate(y, regression_coefficients(y.size, band.count), band)


def _coefficients(n: int, alpha: float, bandwidth: Bandwidth) -> Array:
    return regression_coefficients(n, _RULE.for_length(n, alpha, bandwidth).count)


ESTIMATOR = Estimator(
    "lpr", lpr, vectorized=linear_batch(_coefficients), coefficients=_coefficients
)
