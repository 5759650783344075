"""The model behind the weights and the standard error, fitted to a series or to each row."""

from __future__ import annotations

import numpy as np

from ljk_core import Arfima
from ljk_core.toolkit import (
    Array,
    arma_residuals,
    batches,
    fit_arma,
    fractional_difference,
    standardize,
)
from ljk_plugins.estimators import gs
from ljk_plugins.estimators.jackknife.covariance import LARGEST_PLUG_IN, LARGEST_PLUG_IN_ROOT
from ljk_plugins.estimators.jackknife.layout import Layout
from ljk_plugins.linear import apply_coefficients

# Filtering so few values at once stays in the processor's cache, which saves a third of the time.
_VALUES_IN_CACHE = 2**15


def starting_d(layout: Layout, values: Array, estimates: Array) -> Array:
    """The `gs` estimate, or else the base's in the full sample."""
    count = layout.band.count
    if layout.coefficients is None or count > gs.RULE.most(layout.n):
        return estimates[..., 0].copy()
    return apply_coefficients(values, gs.gs_coefficients(layout.n, count, 1))


def clip(d: float) -> float:
    return min(max(d, -LARGEST_PLUG_IN), LARGEST_PLUG_IN)


def clip_rows(d: Array) -> Array:
    return d.clip(-LARGEST_PLUG_IN, LARGEST_PLUG_IN)


def fitted_model(y: Array, d: float, order: tuple[int, int], to_simulate: bool) -> Arfima:
    d = clip(d)
    if order == (0, 0) and not to_simulate:
        return Arfima(d)
    centred, mean, scale = standardize(y)
    filtered = fractional_difference(centred, d)
    ar, ma = _short_memory(filtered, order)
    if not to_simulate:
        return Arfima(d, ar, ma)
    # Simulated series get the data's level and scale, in case the base depends on them.
    deviation = float(arma_residuals(filtered, ar, ma).std() * scale)
    return Arfima(d, ar, ma, min(max(deviation, 1e-153), 1e153) ** 2, float(mean))


def fitted_rows(rows: Array, d: Array, order: tuple[int, int]) -> tuple[Array, Array, Array]:
    """The d, ar and ma of `fitted_model` for each row."""
    d = clip_rows(d)
    if order == (0, 0):
        return d, np.empty((d.size, 0)), np.empty((d.size, 0))
    filtered = np.empty_like(rows)
    for part in batches(len(rows), rows.shape[1], _VALUES_IN_CACHE):
        filtered[part] = fractional_difference(standardize(rows[part])[0], d[part])
    return d, *_short_memory(filtered, order)


def _short_memory(filtered: Array, order: tuple[int, int]) -> tuple[Array, Array]:
    ar, ma = fit_arma(filtered, order)
    return _damped(ar), -_damped(-ma)


def _damped(coefficients: Array) -> Array:
    """Pull AR roots off the unit circle, where the covariance cannot be computed."""
    size = coefficients.shape[-1]
    if size < 2:
        return coefficients.clip(-LARGEST_PLUG_IN_ROOT, LARGEST_PLUG_IN_ROOT)
    companion = np.zeros((*coefficients.shape, size)) + np.eye(size, k=-1)
    companion[..., 0, :] = coefficients
    root = np.abs(np.linalg.eigvals(companion)).max(axis=-1, keepdims=True)
    shrink = LARGEST_PLUG_IN_ROOT / np.maximum(root, LARGEST_PLUG_IN_ROOT)
    return coefficients * shrink ** np.arange(1, size + 1)
