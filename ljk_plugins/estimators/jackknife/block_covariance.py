"""The covariance of log-periodogram estimates from a series and from blocks of it.

The lowest ordinates get the model's exact correlations. Past them the spectrum is flat across
the few neighbours that are correlated, so the correlations are those of white noise, which are
needed only in a band. The cost is near linear in the length of the series.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from ljk_core import Arfima
from ljk_core.toolkit import Array, batches
from ljk_plugins.estimators.jackknife.ordinates import TwoStretches, dilogarithm

EXACT_ORDINATES = 160
# Half the width of the white-noise band, in ordinates of the shorter stretch.
_BAND = 24
# The correlations of the lowest ordinates hardly change once a series is this long, so longer
# ones borrow them from a layout scaled down to it.
_SCALED_LENGTH = 2**15
_SHORTEST_SCALED_BLOCK = 1024

_FULL, _BLOCK = 0, 1
# Which two kinds of stretch; and their offset in the scaled layout, with the values they share.
_Kind = tuple[int, int]
_Entry = tuple[int, int]


class BlockCovariance:
    """For one layout: the covariance of the full-sample estimate and the m block estimates.

    Stationarity and time reversal make many of its entries equal, and each is computed once.
    """

    def __init__(
        self, n: int, starts: Sequence[int], length: int, coefficients: tuple[Array, Array]
    ) -> None:
        self._lengths, self._coefficients = (n, length), coefficients
        scaled = max(_SCALED_LENGTH * length // n, _SHORTEST_SCALED_BLOCK)
        if 2 * scaled >= length:
            scaled = length
        self._scaled_lengths = (n * scaled // length, scaled)
        spare = self._scaled_lengths[_FULL] - scaled
        blocks = [(start, start * scaled // length) for start in starts]
        self._distinct: dict[_Kind, dict[_Entry, int]] = {}
        counter = itertools.count()

        def place(kind: _Kind, offset: int, overlap: int) -> int:
            known = self._distinct.setdefault(kind, {})
            if (offset, overlap) not in known:
                known[offset, overlap] = next(counter)
            return known[offset, overlap]

        # Where each entry of the matrix stands among the distinct ones.
        self.places = np.empty((len(starts) + 1, len(starts) + 1), int)
        self.places[0, 0] = place((_FULL, _FULL), 0, n)
        self.places[1:, 1:] = [
            [
                place((_BLOCK, _BLOCK), abs(at - other_at), max(length - abs(start - other), 0))
                for other, other_at in blocks
            ]
            for start, at in blocks
        ]
        self.places[0, 1:] = self.places[1:, 0] = [
            place((_FULL, _BLOCK), -min(at, spare - at), length) for _, at in blocks
        ]

    def __call__(self, model: Arfima) -> Array:
        return self.entries([model])[0][self.places]

    def entries(self, models: Sequence[Arfima]) -> Array:
        """The distinct entries, a row for each model."""
        values = self._scaled_lengths[_FULL] * self._other_ordinates.size
        parts = [self._lowest_ordinates(models[each]) for each in batches(len(models), values)]
        return np.concatenate(parts) + self._other_ordinates

    def _lowest_ordinates(self, models: Sequence[Arfima]) -> Array:
        lengths, lowest = self._scaled_lengths, [c[:EXACT_ORDINATES] for c in self._coefficients]
        lags = np.array([_unit(model).autocovariance(lengths[_FULL] + 1) for model in models])
        two_sided = np.concatenate([lags[:, :0:-1], lags], axis=1)
        variances: dict[int, Array] = {}
        columns = []
        for (one, other), entries in self._distinct.items():
            offsets = [offset for offset, _ in entries]
            for part in batches(len(offsets), lengths[one]):
                pair = TwoStretches(
                    two_sided,
                    (lengths[one], lengths[other]),
                    offsets[part],
                    (lowest[one], lowest[other]),
                )
                # Each kind of stretch is met first with itself.
                variances.setdefault(one, pair.variances)
                columns.append(pair.covariances((variances[one], variances[other])))
        return np.concatenate(columns, axis=1)

    @cached_property
    def _other_ordinates(self) -> Array:
        @cache
        def shared(one: int, other: int, overlap: int) -> float:
            lengths = (self._lengths[one], self._lengths[other])
            return _white_noise(
                self._coefficients[one], self._coefficients[other], lengths, overlap
            )

        kinds = self._distinct.items()
        return np.array([shared(*kind, overlap) for kind, each in kinds for _, overlap in each])


def _unit(model: Arfima) -> Arfima:
    """The scale plays no part, and an extreme one would overflow."""
    return model if model.sigma2 == 1 else Arfima(model.d, model.ar, model.ma)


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
