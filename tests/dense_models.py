"""Regression with ARFIMA errors by n-by-n algebra, to test the recursions against."""

import json
import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import cholesky, solve_triangular, toeplitz

import ljk_core as ljk
from tests.support import DATA

# Maxima and forecasts from a separate dense calculation; tests/data/README.md has the details.
FITTED = json.loads((DATA / "fitted_models.json").read_text())


def reference_series(name):
    """The series, and its regressors or None."""
    table = pd.read_csv(DATA / "series" / f"{name}.csv", skip_blank_lines=False)
    return table["value"], table[FITTED[name]["exog"]] if FITTED[name]["exog"] else None


def covariance(d, ar, ma, n):
    """For unit innovations; from d = 0.5 on, of the cumulative sum from zero."""
    sums = max(math.floor(d + 0.5), 0)
    matrix = toeplitz(ljk.Arfima(d - sums, ar, ma).autocovariance(n))
    for _ in range(sums):
        matrix = matrix.cumsum(axis=0).cumsum(axis=1)
    return matrix


class Dense(NamedTuple):
    loglik: float
    beta: np.ndarray
    beta_covariance: np.ndarray
    sigma2: float


def regression(y, x, d, ar=(), ma=(), restricted=False):
    """Generalised least squares on the values present. x holds the constant too."""
    seen = ~np.isnan(y)
    root = cholesky(covariance(d, ar, ma, y.size)[np.ix_(seen, seen)], lower=True)
    white_x, white_y = (solve_triangular(root, each[seen], lower=True) for each in (x, y))
    beta = np.linalg.lstsq(white_x, white_y, rcond=None)[0]
    free = seen.sum() - restricted * x.shape[1]
    sigma2 = np.sum((white_y - white_x @ beta) ** 2) / free
    loglik = -free / 2 * (np.log(2 * np.pi * sigma2) + 1) - np.log(root.diagonal()).sum()
    gram = white_x.T @ white_x
    if restricted:
        loglik -= (np.linalg.slogdet(gram)[1] - np.linalg.slogdet(x[seen].T @ x[seen])[1]) / 2
    return Dense(loglik, beta, sigma2 * np.linalg.inv(gram), sigma2)


def kriging(y, x, d, ar, ma):
    """The best linear unbiased predictions of the rows of x beyond y, and their variances."""
    seen, ahead = np.flatnonzero(~np.isnan(y)), np.arange(y.size, len(x))
    matrix, k = covariance(d, ar, ma, len(x)), x.shape[1]
    system = np.block([[matrix[np.ix_(seen, seen)], x[seen]], [x[seen].T, np.zeros((k, k))]])
    targets = np.vstack([matrix[np.ix_(seen, ahead)], x[ahead].T])
    weights = np.linalg.solve(system, targets)
    return y[seen] @ weights[: seen.size], matrix[ahead, ahead] - (weights * targets).sum(axis=0)
