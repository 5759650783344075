"""The augmented Dickey-Fuller and KPSS tests with a constant, as arch's defaults define them.

arch holds every lag of the series in memory at once. Here the same statistics come from sums of
products, in nearly linear time and memory; the p-values are arch's.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ljk_core.data.arrays import Array, standardize

_EPSILON = float(np.finfo(float).eps)
# Sums of products lose twice the digits that the regressors' collinearity costs a QR.
_SMALLEST_SAFE_EIGENVALUE = 1e-8
_ROWS_AT_ONCE = 4096


def unit_root_tests(y: Array) -> dict[str, dict[str, float]]:
    """Statistic and p-value of each; NaN where the series is too regular for the test."""
    from arch.unitroot.unitroot import kpss_crit, mackinnonp

    values = standardize(y)[0]
    adf, kpss = adf_statistic(values), kpss_statistic(values)
    return {
        "adf": {"statistic": adf, "p_value": adf if math.isnan(adf) else float(mackinnonp(adf))},
        "kpss": {"statistic": kpss, "p_value": kpss if math.isnan(kpss) else kpss_crit(kpss)[0]},
    }


def adf_statistic(y: Array) -> float:
    """The t ratio of the level, with the number of lagged differences that AIC chooses."""
    most = max(min(math.ceil(12 * (y.size / 100) ** 0.25), (y.size - 1) // 2 - 2), 0)
    factor, rows = _regression_factor(y, most), y.size - 1 - most
    if _is_singular(factor[:-1, :-1], rows):
        return math.nan
    # The regressions are nested, so each one's residual sum of squares is a tail of one column.
    squares = np.cumsum(factor[:1:-1, -1] ** 2)[::-1]
    with np.errstate(divide="ignore"):
        lags = int(np.argmin(rows * np.log(squares) + 2 * np.arange(most + 1)))

    factor, rows = _regression_factor(y, lags), y.size - 1 - lags
    if _is_singular(factor, rows):
        return math.nan
    level = np.linalg.inv(factor[:-1, :-1])[1]
    deviation = abs(factor[-1, -1]) / math.sqrt(rows - lags - 2)
    return float(level @ factor[:-1, -1] / (deviation * np.linalg.norm(level)))


def _regression_factor(y: Array, lags: int) -> Array:
    """The R of a QR of the columns: one, level, differences at lags 1..`lags`, difference."""
    changes, level = np.diff(y), y[lags:-1]
    changes, level = changes - changes.mean(), level - level.mean()
    products = _products(level, changes, lags)
    scales = np.sqrt([level.size, level @ level, *[changes @ changes] * (lags + 1)])
    if scales.all():
        scaled = products / np.outer(scales, scales)
        if np.linalg.eigvalsh(scaled)[0] > _SMALLEST_SAFE_EIGENVALUE:
            return np.linalg.cholesky(scaled).T * scales
    factor, windows = np.zeros((lags + 3, lags + 3)), sliding_window_view(changes, lags + 1)
    for start in range(0, level.size, _ROWS_AT_ONCE):
        part, levels = (each[start : start + _ROWS_AT_ONCE] for each in (windows, level))
        block = np.column_stack([np.ones(len(part)), levels, part[:, -2::-1], part[:, -1]])
        factor = np.asarray(np.linalg.qr(np.vstack([factor, block]), mode="r"))
    return factor


def _products(level: Array, changes: Array, lags: int) -> Array:
    """The sums of products of those columns, from three of their rows."""
    products = np.zeros((lags + 3, lags + 3))
    products[0, 0], products[1, 1] = level.size, level @ level
    for row, column in enumerate((np.ones(level.size), level, changes[lags:])):
        products[row, 2:] = np.correlate(changes, column)[::-1]
    # One lag further back, a sum gains a product at its start and loses one at its end.
    gained, lost = changes[:lags][::-1], changes[::-1][:lags]
    for lag in range(lags):
        change = gained[lag] * gained[lag:] - lost[lag] * lost[lag:]
        products[lag + 3, lag + 3 :] = products[lag + 2, lag + 2 : -1] + change
    products += np.triu(products, 1).T
    order = [0, 1, *range(3, lags + 3), 2]
    return products[np.ix_(order, order)]


def _is_singular(factor: Array, rows: int) -> bool:
    """Whether some combination of the columns is no larger than the series' rounding errors."""
    smallest = np.linalg.svd(factor, compute_uv=False)[-1]
    return bool(smallest <= 100 * _EPSILON * math.sqrt(rows))


def kpss_statistic(y: Array) -> float:
    """With Bartlett weights and the bandwidth of Hobijn, Franses and Ooms (2004)."""
    n, errors = y.size, y - y.mean()
    lags = np.arange(1, int(n ** (2 / 9)) + 1)
    products = 2 * np.array([errors[lag:] @ errors[:-lag] for lag in lags])
    pilot = errors @ errors + products.sum()
    if pilot <= 0:
        return math.nan
    width = 1 + min(int(1.1447 * ((lags @ products / pilot) ** 2 * n) ** (1 / 3)), n)
    # Bartlett's weighted sum of autocovariances is the mean square of the moving sums.
    sums = np.cumsum(errors)
    moving = np.pad(sums, (0, width), "edge") - np.pad(sums, (width, 0))
    return float(width * (sums @ sums) / (n * (moving @ moving)))
