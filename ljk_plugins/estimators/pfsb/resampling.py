"""The bootstrap series, and the base's estimates of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import scipy.fft
import scipy.linalg
from numpy.typing import NDArray

from ljk_core.toolkit import Array, Method, arma_residuals, batches, fractional_difference, progress

# Up to this many values times ordinates, a matrix product is quicker than the FFTs.
_LARGEST_MATRIX = 2**18
# An ordinate this small beside a row's largest is left for the base to mend or refuse.
_NEARLY_ZERO = 1e-12

Shocks = Callable[[], Array]


class Resampler:
    """Series like `mean + scale (1 - B)^-d filtered`, where `filtered` is an autoregression."""

    def __init__(self, filtered: Array, ar: Array, d: float, mean: Array, scale: Array) -> None:
        self._filtered, self._ar, self._mean, self._scale = filtered, ar, mean, scale
        self._n = n = filtered.size
        # One convolution with this applies both inverse filters.
        self._response = arma_residuals(fractional_difference(np.eye(1, n)[0], -d), ma=-ar)
        self._size = scipy.fft.next_fast_len(2 * n - 1, real=True)
        self._transfer = scipy.fft.rfft(self._response, self._size)

    def estimates(self, base: Method, draws: int, rng: np.random.Generator) -> Array:
        parts, what = [*batches(draws, self._n)], "a bootstrap draw"
        shocks, coefficients = self._shocks(parts, rng), base.coefficients(self._n)
        if coefficients is None or coefficients.size * self._n > _LARGEST_MATRIX:
            makers = (partial(self._series, each) for each in shocks)
            found = base.estimate_batches(makers, self._n, what)
        else:
            to_transform = self._to_transform(coefficients.size)

            def linear(make: Shocks) -> Array:
                squares = np.square(make() @ to_transform)
                ordinates = squares[:, ::2] + squares[:, 1::2]
                if (ordinates.min(axis=1) > _NEARLY_ZERO * ordinates.max(axis=1)).all():
                    return np.log(ordinates) @ coefficients
                return base.estimate_rows(self._series(make), what)

            found = map(linear, shocks)
        return np.concatenate([*progress(found, "Bootstrap batches", len(parts))])

    def _shocks(self, parts: list[slice], rng: np.random.Generator) -> Iterator[Shocks]:
        """For each batch, the random choices are made here and the rest is left for later."""
        from arch.bootstrap import IIDBootstrap

        n, order = self._n, self._ar.size
        residuals = arma_residuals(self._filtered, self._ar)[order:]
        residuals -= residuals.mean()
        # A stretch of the filtered series is a start in the stationary state. It acts on the
        # recursion like extra shocks to its first values.
        stretches = np.lib.stride_tricks.sliding_window_view(self._filtered, order)[:, ::-1]
        carry_over = scipy.linalg.hankel(self._ar) if order else np.empty((0, 0))
        # Drawing from whole copies of the residuals gives a batch of shocks in one call.
        pool = np.tile(residuals, math.ceil(parts[0].stop * n / residuals.size))
        bootstrap = IIDBootstrap(pool, seed=rng)

        def shocks(picks: NDArray[np.intp], starts: Array) -> Array:
            rows = pool.take(picks).reshape(-1, n)
            rows[:, :order] += starts @ carry_over
            return rows

        for part in parts:
            count = part.stop - part.start
            picks = np.asarray(bootstrap.update_indices())[: count * n]
            yield partial(shocks, picks, stretches[rng.integers(len(stretches), size=count)])

    def _series(self, make: Shocks) -> Array:
        transform = scipy.fft.rfft(make(), self._size)
        transform *= self._transfer
        rows = scipy.fft.irfft(transform, self._size, overwrite_x=True)[:, : self._n]
        return self._mean + self._scale * rows

    def _to_transform(self, count: int) -> Array:
        """The matrix from shocks to the real and imaginary parts of a series' lowest ordinates."""
        times = np.arange(self._n)
        roots = np.exp(-2j * np.pi / self._n * times)
        waves = roots[np.outer(times, np.arange(1, count + 1)) % self._n]
        # The shock at time t reaches the last n - t values.
        return (waves * np.cumsum(waves * self._response[:, None], axis=0)[::-1]).view(float)
