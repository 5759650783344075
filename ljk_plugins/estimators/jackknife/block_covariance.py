"""The covariance of log-periodogram estimates from a series and from blocks of it.

The lowest ordinates get the model's exact correlations. Past them the spectrum is flat across
the few neighbours that are correlated, so the correlations are those of white noise, which are
needed only in a band. The cost is near linear in the length of the series.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property

import numpy as np

from ljk_core import Arfima
from ljk_core.toolkit import Array, batches, ordinate_variances
from ljk_plugins.estimators.jackknife.ordinates import dilogarithm, log_ordinate_covariance

EXACT_ORDINATES = 160
# Half the width of the white-noise band, in ordinates of the shorter stretch.
_BAND = 24
# The correlations of the lowest ordinates hardly change once a series is this long, so longer
# ones borrow them from a layout scaled down to it.
_SCALED_LENGTH = 2**15
_SHORTEST_SCALED_BLOCK = 1024

_FULL, _BLOCK = 0, 1


class BlockCovariance:
    """For one layout: the covariance of the full-sample estimate and the m block estimates."""

    def __init__(
        self, n: int, starts: Sequence[int], length: int, coefficients: tuple[Array, Array]
    ) -> None:
        self._lengths, self._starts, self._coefficients = (n, length), list(starts), coefficients

    def __call__(self, model: Arfima) -> Array:
        return self._lowest_ordinates(model) + self._other_ordinates

    def _lowest_ordinates(self, model: Arfima) -> Array:
        (n, length), starts = self._lengths, self._starts
        scaled = max(_SCALED_LENGTH * length // n, _SHORTEST_SCALED_BLOCK)
        if 2 * scaled < length:
            n, starts = n * scaled // length, [start * scaled // length for start in starts]
            length = scaled
        lengths = (n, length)
        lags = Arfima(model.d, model.ar, model.ma).autocovariance(n + 1)
        lowest = [each[:EXACT_ORDINATES] for each in self._coefficients]
        variances = [ordinate_variances(lags, lengths[i], lowest[i].size) for i in (_FULL, _BLOCK)]

        def entry(one: int, other: int, offset: int) -> float:
            covariance = log_ordinate_covariance(
                lags, (lengths[one], lengths[other]), offset, (variances[one], variances[other])
            )
            return float(np.einsum("j,jk,k->", lowest[one], covariance, lowest[other]))

        return _assemble(entry, n, starts, length)

    @cached_property
    def _other_ordinates(self) -> Array:
        n, length = self._lengths

        @cache
        def shared(one: int, other: int, overlap: int) -> float:
            lengths = (self._lengths[one], self._lengths[other])
            return _white_noise(
                self._coefficients[one], self._coefficients[other], lengths, overlap
            )

        def entry(one: int, other: int, offset: int) -> float:
            if one == _FULL:
                return shared(one, other, self._lengths[other])
            return shared(one, other, max(length - abs(offset), 0))

        return _assemble(entry, n, self._starts, length)


def _assemble(
    entry: Callable[[int, int, int], float], n: int, starts: list[int], length: int
) -> Array:
    """Fill the matrix, computing once what stationarity or time reversal makes equal."""
    entry = cache(entry)
    matrix = np.empty((len(starts) + 1, len(starts) + 1))
    matrix[0, 0] = entry(_FULL, _FULL, 0)
    for i, start in enumerate(starts, start=1):
        matrix[0, i] = matrix[i, 0] = entry(_FULL, _BLOCK, -min(start, n - length - start))
        matrix[i, 1:] = [entry(_BLOCK, _BLOCK, abs(start - other)) for other in starts]
    return matrix


def _white_noise(first: Array, second: Array, lengths: tuple[int, int], overlap: int) -> float:
    """The white-noise covariance of two estimates, less the pairs of lowest ordinates."""
    longer, shorter = lengths
    if not overlap or max(first.size, second.size) <= EXACT_ORDINATES:
        return 0.0
    if overlap == longer:
        return float(np.pi**2 / 6 * np.square(first[EXACT_ORDINATES:]).sum())
    reach = _BAND * longer // shorter
    columns = min(second.size, first.size * shorter // longer + _BAND)
    padded = np.concatenate([[0], first, [0]])
    total = 0.0
    for part in batches(columns, 2 * reach + 1, 2**14):
        k = np.arange(part.start + 1, part.stop + 1)[:, None]
        nearest, remainder = np.divmod(k * longer, shorter)
        steps = np.arange(-reach, reach + 1)
        # The kernel depends on k through the remainder alone, which often takes a single value.
        remainders, which = np.unique(remainder[:, 0], return_inverse=True)
        cycles = (steps - remainders[:, None] / shorter) / longer
        dirichlet = overlap * np.sinc(overlap * cycles) / np.sinc(cycles)
        kernel = dilogarithm(dirichlet**2 / (longer * shorter))[which]
        j = nearest + steps
        weights = padded[np.clip(j, 0, first.size + 1)]
        weights[(j <= EXACT_ORDINATES) & (k <= EXACT_ORDINATES)] = 0
        total += float(np.einsum("k,kj,kj->", second[part], kernel, weights))
    return total
