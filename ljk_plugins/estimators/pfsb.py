"""The pre-filtered sieve bootstrap (Poskitt, Martin and Grose 2017)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.linalg

from ljk_core import Estimate, Estimator, InputError
from ljk_core.arguments import Seed, as_generator, as_integer, too_short
from ljk_core.data.arrays import Array, standardize
from ljk_core.estimation import Method
from ljk_core.limits import MAX_DRAWS
from ljk_core.numerics.model.filters import (
    ar_from_partials,
    ar_polynomial,
    causal_convolution,
    fractional_difference,
    fractional_weights,
    lag_filter,
)
from ljk_core.numerics.model.simulation import batches
from ljk_core.numerics.spectrum.bandwidth import ALPHA, BandRule, Bandwidth
from ljk_core.plugins.calls import estimates_of, run, with_prefix
from ljk_plugins.base_method import Base

_RULE = BandRule("pfsb")
_SHORTEST = 16
_FEWEST_DRAWS = 2
_FEW_DRAWS = 39


def pfsb(
    y: Array,
    base: Method = "lpr",
    draws: int = 1000,
    seed: Seed = 0,
    alpha: float = ALPHA,
    bandwidth: Bandwidth = None,
    base_options: Mapping[str, Any] | None = None,
) -> Estimate:
    """Bias correction by the pre-filtered sieve bootstrap (Poskitt, Martin and Grose).

    With d0 the base estimate, an autoregression fitted to (1 - B)^d0 y generates series whose
    d is d0. The result is d0 - (mean of their estimates - d0), with the basic bootstrap interval.
    """
    draws, rng = as_integer("draws", draws, _FEWEST_DRAWS, MAX_DRAWS), as_generator(seed)
    method = Base.find(base, base_options, alpha, bandwidth)
    if y.size < _SHORTEST:
        raise too_short(y.size, _SHORTEST, "pfsb")
    band = _RULE.for_series(y, alpha, bandwidth)
    options = method.options_at(band)
    raw = run(method.estimator, y.copy(), options)
    if not -3 < raw.d < 5:
        raise InputError(
            f"The base {raw.method} gave d = {raw.d:g}, too far out to filter the series with. "
            "Check the base, or difference the series."
        )

    centred, mean, scale = standardize(y)
    filtered = fractional_difference(centred, raw.d)
    filtered -= filtered.mean()
    ar = _sieve(filtered)
    estimates = np.concatenate(
        [
            estimates_of(method.estimator, mean + scale * rows, options, "a bootstrap draw")
            for rows in _resamples(filtered, ar, raw.d, draws, rng)
        ]
    )
    bias = float(estimates.mean()) - raw.d
    notes: list[str] = [with_prefix(note, f"{raw.method}: ") for note in raw.notes]
    if draws < _FEW_DRAWS:
        notes.append(f"{draws} draws are too few for a 95% interval. Use several hundred.")
    return Estimate(
        raw.d - bias,
        float(estimates.std(ddof=1)),
        options={**method.resolved(band), "draws": draws},
        details={"base_estimate": raw.d, "bias": bias, "ar_order": ar.size, "ar": ar},
        notes=notes,
        quantiles=(np.arange(1, draws + 1) / (draws + 1), np.sort(2 * raw.d - estimates)),
    )


def _sieve(filtered: Array) -> Array:
    """Burg's autoregression, its order chosen by AIC up to (log n)^2."""
    from statsmodels.tsa.stattools import pacf_burg

    n = filtered.size
    longest = min(math.floor(math.log(n) ** 2), n // 3)
    with np.errstate(all="ignore"):
        partials = np.asarray(pacf_burg(filtered, longest, demean=False)[0][1:])
    # A series that some lag predicts perfectly has nothing to say about the lags after it.
    partials = partials[np.logical_and.accumulate(np.abs(partials) < 1)]
    aic_change = np.cumsum(np.concatenate([[0], n * np.log1p(-(partials**2)) + 2]))
    return ar_from_partials(partials[: np.argmin(aic_change)])


def _resamples(
    filtered: Array, ar: Array, d: float, draws: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Batches of bootstrap series, each made by one convolution with both inverse filters."""
    from arch.bootstrap import IIDBootstrap

    n, order, polynomial = filtered.size, ar.size, ar_polynomial(ar)
    residuals = lag_filter(polynomial, np.ones(1), filtered)[order:]
    residuals -= residuals.mean()
    response = lag_filter(np.ones(1), polynomial, fractional_weights(-d, n))
    # A stretch of the filtered series is a start in the stationary state. It acts on the
    # recursion like extra shocks to its first values.
    stretches = np.lib.stride_tricks.sliding_window_view(filtered, order)[:, ::-1]
    carry_over = scipy.linalg.hankel(ar) if order else np.empty((0, 0))

    parts = list(batches(draws, n))
    # Drawing from whole copies of the residuals gives a batch of shocks in one call.
    pool = np.tile(residuals, math.ceil(parts[0].stop * n / residuals.size))
    bootstrap = IIDBootstrap(pool, seed=rng)
    for part in parts:
        count = part.stop - part.start
        shocks = pool[np.asarray(bootstrap.update_indices())[: count * n]].reshape(count, n)
        shocks[:, :order] += stretches[rng.integers(len(stretches), size=count)] @ carry_over
        yield causal_convolution(shocks, response)


ESTIMATOR = Estimator("pfsb", pfsb)
