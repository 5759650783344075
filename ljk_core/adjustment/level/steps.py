"""The fit of a level shift at every date, for one background spectrum."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ljk_core.adjustment.spectra.background import Background
from ljk_core.adjustment.spectra.cosines import cosine_sums, restore
from ljk_core.adjustment.spectra.gaps import Mask
from ljk_core.data.arrays import Array

Dates = NDArray[np.intp]

# A level must hold for this many values; anything shorter is a matter for the outliers.
SHORTEST_LEVEL = 4
# In a long series, the best date of each of this many stretches stands for the rest.
_STRETCHES = 2048
# A gain in log-likelihood smaller than this does not repay a new fit.
_WORTH_MOVING = 0.3


class Scanner:
    """Weighted products of the series, the trend's columns and every step, in closed form.

    A step at date t is 1 from t on. Its product with the step at s is g(t - s) - g(t + s).
    """

    def __init__(self, column: Callable[[int], Array], background: Background, seen: Mask) -> None:
        """`column` gives cosine coefficients: the series' for 0, and for -k the trend's kth."""
        series = column(0)
        self.background, self._n, self._seen = background, series.size + 1, seen
        self._weights = background.weights
        self._sums = cosine_sums(self._weights / background.family.pools.sines**2)
        self._column, self._columns = column, [series]
        self._with_steps = [self._products_with_steps(series)]
        self._gram = np.zeros((1, 1))
        self._stride = -(-self._n // _STRETCHES)
        fits = np.zeros(self._stride * _STRETCHES)
        fits[1 : self._n] = self._with_steps[0][1:] ** 2 / (self._sums[0] - self._sums[2:-1:2])
        fits[: self._n] *= seen
        best = fits.reshape(_STRETCHES, -1).argmax(axis=1) + self._stride * np.arange(_STRETCHES)
        self._grid = best[best < self._n]

    def best_addition(
        self, degree: int, dates: Sequence[int], ridge: Array, handicaps: Array
    ) -> tuple[int, float]:
        """The date at which one more shift gains most, and its gain. Its `ridge` is last."""
        free = self._allowed(self._grid, 0, self._n)
        for date in dates:
            free = free[np.abs(free - date) >= SHORTEST_LEVEL]
        if not free.size:
            return 0, -np.inf
        gains = self._gains(degree, dates, ridge, free) - handicaps[free]
        return int(free[gains.argmax()]), float(gains.max())

    def settle(self, degree: int, dates: Sequence[int], ridge: Array) -> tuple[list[int], Array]:
        """Move each shift to its best date between its neighbours.

        Also gives, for each, the log of how many dates fit as well, counting each by its fit.
        """
        moved, log_widths = list(dates), np.zeros(len(dates))
        for i, date in enumerate(dates):
            low, high = [0, *moved][i], [*moved, self._n][i + 1]
            tried = self._grid
            if self._stride > 1:
                tried = np.union1d(tried, np.arange(date - self._stride, date + self._stride + 1))
            tried = self._allowed(tried, low, high)
            spans = np.gradient(tried) if self._stride > 1 and tried.size > 1 else np.ones(1)
            order = [*range(degree + i), *range(degree + i + 1, ridge.size), degree + i]
            gains = self._gains(degree, moved[:i] + moved[i + 1 :], ridge[order], tried)
            if not (gains[tried == date] > gains.max() - _WORTH_MOVING).any():
                moved[i] = int(tried[gains.argmax()])
            log_widths[i] = np.log((np.exp(gains - gains.max()) * spans).sum())
        return moved, log_widths

    def _allowed(self, dates: Dates, low: int, high: int) -> Dates:
        dates = dates[(dates >= low + SHORTEST_LEVEL) & (dates <= high - SHORTEST_LEVEL)]
        return dates[self._seen[dates]]

    def _gains(self, degree: int, dates: Sequence[int], ridge: Array, tried: Dates) -> Array:
        """The log Bayes factor of a shift at each date tried, given the other terms."""
        self._reach(degree)
        held = np.array(dates, dtype=np.intp)[:, None]
        at = np.concatenate([held[:, 0], tried])
        rows = np.vstack(
            [
                *(each[at] for each in self._with_steps[: degree + 1]),
                self._sums[np.abs(at - held)] - self._sums[at + held],
            ]
        )
        scores, squares = rows[0, held.size :], self._sums[0] - self._sums[2 * tried]
        if len(rows) > 1:
            gram = np.empty((len(rows), len(rows)))
            gram[: degree + 1, : degree + 1] = self._gram[: degree + 1, : degree + 1]
            gram[:, degree + 1 :] = rows[:, : held.size]
            gram[degree + 1 :] = rows[:, : held.size].T
            cross = rows[1:, held.size :]
            solved = np.linalg.inv(gram[1:, 1:] + np.diag(ridge[:-1])) @ cross
            scores = scores - gram[0, 1:] @ solved
            squares = np.maximum(squares - np.einsum("ij,ij->j", cross, solved), 1e-12 * squares)
        return (scores**2 / (squares + ridge[-1]) - np.log1p(squares / ridge[-1])) / 2

    def _reach(self, degree: int) -> None:
        while len(self._columns) <= degree:
            column = self._column(-len(self._columns))
            self._columns.append(column)
            self._with_steps.append(self._products_with_steps(column))
            gram, weighted = np.zeros((len(self._columns),) * 2), self._weights * column
            gram[:-1, :-1] = self._gram
            gram[-1] = gram[:, -1] = [weighted @ each for each in self._columns]
            self._gram = gram

    def _products_with_steps(self, column: Array) -> Array:
        pulls = restore(self._weights * column)
        return pulls - np.cumsum(pulls)
