"""What a shift's evidence loses because the innovations are heavy-tailed or volatile there.

In a random walk a large innovation is a level shift, and the normal likelihood would find both.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ljk_core.adjustment.spectra.gaps import Mask
from ljk_core.adjustment.tails import Tails, local_scale, robust_scale
from ljk_core.data.arrays import Array

_LAGS = 3
_LARGE = 3.3
# A shift whose score stays in or past this range at the local volatility loses less, or nothing.
_BEYOND_DOUBT = (5.0, 7.0)
_NEAREST, _CHANCE_EXCESS = 10, 1.25


class Jumps:
    def __init__(self, series: Array, seen: Mask) -> None:
        n = series.size
        # The differences keep the normal equations sound when the series is nearly a line.
        changes = np.diff(series)
        columns = [changes[_LAGS - lag - 1 : n - 1 - lag] for lag in range(_LAGS)]
        rows = np.array([*columns, series[_LAGS - 1 : -1]])
        rows -= rows.mean(axis=1, keepdims=True)
        gram = rows @ rows.T
        errors = np.zeros(n)
        errors[_LAGS:] = (
            rows[0] - np.linalg.lstsq(gram[1:, 1:], gram[0, 1:], rcond=None)[0] @ rows[1:]
        )
        errors /= robust_scale(errors[seen])
        self._squares = errors**2
        self._running = np.concatenate([[0], np.cumsum(self._squares)])
        # At each date, the log-likelihood that the tails alone would gain on the normal law.
        self.handicaps = np.zeros(n)
        large = np.flatnonzero(np.abs(errors) > _LARGE)
        if large.size:
            scales = local_scale(errors)
            scores, squares = errors / scales, self._squares[large]
            rest = np.maximum(self._running[-1] - squares, 1e-12 * squares)
            normal = -(n * np.log1p(squares / rest) + np.log(2 * np.pi * rest / n)) / 2
            heavy = Tails(scores[seen]).log_density(scores[large]) - np.log(scales[large])
            for beside in (-1, 0, 1):
                at = np.minimum(large + beside, n - 1)
                self.handicaps[at] = np.maximum(self.handicaps[at], heavy - normal)

    def discount(self, dates: Sequence[int], scores: Array) -> float:
        """What to take off the log-evidence of shifts with these standard scores."""
        n, total = self._squares.size, 0.0
        edges = [0, *dates, n]
        for before, date, after, score in zip(edges, dates, edges[2:], scores, strict=False):
            reach = max(min(date - before, after - date) // 2, _NEAREST)
            low, high = max(date - reach, 0), min(date + reach, n)
            own = self._left_by_shift(date, n)
            # The far end of a short stretch is no sign of volatility.
            others = [each for each in (before, after) if each in dates and low < each < high]
            explained = own + sum(self._left_by_shift(each, high) for each in others)
            around = (self._running[high] - self._running[low] - explained) / (high - low)
            excess = around / max((self._running[-1] - own) / n, 1e-12 * own, 1e-300)
            fair = score**2 / max(excess / _CHANCE_EXCESS, 1)
            volatile = (score**2 - fair) / 2 * float(np.interp(fair**0.5, _BEYOND_DOUBT, (1, 0)))
            total += max(self.handicaps[date], volatile)
        return total

    def _left_by_shift(self, date: int, end: int) -> float:
        """The squares that a shift at this date leaves among the errors."""
        return float(self._running[min(date + _LAGS, end)] - self._running[date - 1])
