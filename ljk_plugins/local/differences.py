"""The low Fourier ordinates of a series' fractional differences, at many orders for one FFT.

With z = exp(-i frequency), the transform of (1 - B)^d x is (1 - z)^d times that of x, less
what the filter would put out after the last value. For k >= 1 the filter's weights are

    -sin(pi d) / pi * integral over s > 0 of (exp(s) - 1)^d exp(-s k),

so that remainder needs only a few dozen exponentially weighted sums of x, whatever d is.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ljk_core.toolkit import Array, batches

Complex: TypeAlias = NDArray[np.complex128]

# The trapezoidal rule in log s errs by about exp(-pi^2 / step), which is 3e-10.
_STEP = 0.45
_SLOWEST_DECAY, _FASTEST_RATE = 1e-6, 100.0
# Smaller weights would be subnormal numbers in products, and those are slow.
_LOWEST_EXPONENT = -300
# What depends on the length alone is kept for this many ordinates, and made in such runs for more.
_MOST_KEPT = 1024


def differenced_transforms(series: Iterable[Array], orders: Array, count: int) -> Complex:
    """Ordinates 1..count of (1 - B)^d x, with zeros before the first value.

    `series` yields arrays of shape (rows, any, n), which are taken as joined along their middle
    axis. `orders` lie in [-0.5, 0.75]. The result is indexed by row, series, order and ordinate.
    """
    plain, sums = [], []
    for values in series:
        n = values.shape[-1]
        plain.append(scipy.fft.rfft(values)[..., 1 : count + 1].copy())
        sums.append(_decayed_sums(values))
    is_kept = count <= _MOST_KEPT
    weights, gains = (_kept_filters if is_kept else _filters)(n, count, tuple(orders.tolist()))
    transforms = np.concatenate(plain, axis=1)[:, :, None] * gains
    terms = (np.concatenate(sums, axis=1)[:, :, None] * weights).reshape(-1, weights.shape[1])
    for part in batches(count, 1, _MOST_KEPT):
        kernel = (_kept_kernel if is_kept else _kernel)(n, part.start, part.stop)
        transforms[..., part] += (terms @ kernel).view(complex).reshape(*transforms.shape[:-1], -1)
    return transforms


def _gain(n: int, start: int, stop: int) -> Complex:
    """1 - z at the ordinates after `start`, up to `stop`."""
    return -np.expm1(np.arange(start + 1, stop + 1) * (-2j * np.pi / n))


def _filters(n: int, count: int, orders: tuple[float, ...]) -> tuple[Array, Complex]:
    """For each order, the integral's weight at each rate, and (1 - z)^d."""
    rates, d = _rates(n)[0], np.array(orders)[:, None]
    weights = _STEP / np.pi * np.sin(np.pi * d) * np.expm1(rates) ** d * rates
    # Below the slowest rate the sums no longer change, and the rule's terms are geometric.
    weights[:, :1] /= -np.expm1(-_STEP * (d + 1))
    return weights, np.exp(d * np.log(_gain(n, 0, count)))


def _kernel(n: int, start: int, stop: int) -> Array:
    """1 / (1 - z exp(-s)), the transform of each decay, as real and imaginary parts."""
    gain = _gain(n, start, stop)
    return (1 / (gain - np.expm1(-_rates(n)[0])[:, None] * (1 - gain))).view(float)


_kept_filters, _kept_kernel = lru_cache(maxsize=8)(_filters), lru_cache(maxsize=4)(_kernel)


def _decayed_sums(values: Array) -> Array:
    """sum(x[n - k] exp(-s k)) over k = 1..n for each rate s, block by block."""
    _, within, between = _rates(values.shape[-1])
    padded = np.zeros((*values.shape[:-1], len(between) * len(within)))
    padded[..., -values.shape[-1] :] = values
    blocks = (padded.reshape(-1, len(within)) @ within).reshape(*values.shape[:-1], *between.shape)
    return np.einsum("...bs,bs->...s", blocks, between)


@lru_cache(maxsize=4)
def _rates(n: int) -> tuple[Array, Array, Array]:
    """The rates, and their decay to the end of a block and from there to the end of n values."""
    rates = np.exp(np.arange(math.log(_SLOWEST_DECAY / n), math.log(_FASTEST_RATE) + _STEP, _STEP))
    length = math.isqrt(n) + 1
    lags = np.arange(length, 0, -1), length * np.arange((n - 1) // length, -1, -1)
    within, between = (np.exp(np.maximum(-np.outer(k, rates), _LOWEST_EXPONENT)) for k in lags)
    return rates, within, between
