"""The evidence for one trend and set of shifts, with their sizes and the background unknown."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ljk_core.adjustment.level.shapes import Shape
from ljk_core.adjustment.spectra.background import Background, Candidates
from ljk_core.adjustment.spectra.cosines import transform
from ljk_core.data.arrays import Array

# Prior standard deviations, in those of the innovations: of a shift, and of the coefficient of
# a trend's curve. A larger term widens its own prior and pays for that, as under a Cauchy.
SHIFT_SPREAD, _TREND_SPREAD = 1.5, 1.5
_COLUMNS_KEPT = 48


@dataclass(frozen=True)
class Level:
    """A trend of some shape and degree, and shifts at rising dates."""

    shape: Shape
    degree: int
    dates: tuple[int, ...]
    # For the trend's coefficients and then the shifts.
    sizes: Array
    covariance: Array
    ridge: Array
    background: Background
    # The pooled sums of squares that these sizes leave.
    sums: Array

    @property
    def scores(self) -> Array:
        return self.sizes / np.sqrt(np.diag(self.covariance))

    def trend(self) -> Array:
        """With a mean of zero."""
        n = self.background.family.pools.n
        if not self.degree:
            return np.zeros(n)
        curve = self.shape.total(self.sizes[: self.degree], np.linspace(0, 1, n))
        return curve - curve.mean()

    def shifts(self) -> Array:
        """With a mean of zero."""
        lengths = np.diff([0, *self.dates, self.background.family.pools.n])
        levels = np.append(0, np.cumsum(self.sizes[self.degree :]))
        return np.repeat(levels - levels @ lengths / lengths.sum(), lengths)

    def curve(self) -> Array:
        return self.trend() + self.shifts()

    def if_known(self) -> Background:
        """The background if the terms were known to be these."""
        own = self.background
        return Candidates(own.family, self.sums, own.firmness).posterior(
            self.sums, bool(self.dates)
        )


class Regression:
    """Column 0 is the series, -k is the shape's kth curve, and t > 0 is the step at t."""

    def __init__(
        self, series: Array, shape: Shape, start: Background, fill: Callable[[Array], Array]
    ) -> None:
        """`fill` does to a column's gaps what was done to those of the series."""
        self._shape, self._family, self._firmness = shape, start.family, start.firmness
        n, pools = series.size, start.family.pools

        @lru_cache(maxsize=_COLUMNS_KEPT)
        def column(key: int) -> Array:
            if key < 0:
                return transform(fill(shape.curve(-key, np.linspace(0, 1, n))))
            return transform(fill((np.arange(n) >= key).astype(float)) if key else series)

        @cache
        def product(first: int, second: int) -> Array:
            return pools.sums(column(first) * column(second))

        self.column, self._product = column, product

    def fit(self, degree: int, dates: Sequence[int], near: Background) -> Level:
        """`near` is a background to start from."""
        family, firmness = self._family, self._firmness
        keys = [0, *range(-1, -degree - 1, -1), *dates]
        products = np.array([[self._product(*sorted((i, j))) for j in keys] for i in keys])
        size = len(keys) - 1
        if not size:
            empty, sums = np.empty(0), products[0, 0]
            background = Candidates(family, sums, firmness).posterior(sums, False)
            return Level(self._shape, 0, (), empty, np.empty((0, 0)), empty, background, sums)

        spreads = np.repeat([_TREND_SPREAD, SHIFT_SPREAD], [degree, len(dates)]) ** 2
        gram = products @ np.exp(near.log_weights)
        rough = np.linalg.solve(gram[1:, 1:] + np.diag(1e-9 * np.diag(gram)[1:]), gram[0, 1:])
        models = Candidates(family, _left(products, rough[None])[0], firmness)
        weights, usual = models.weights, spreads * models.variances.min()
        ridge = 1 / np.maximum(usual, rough**2 / 2)

        grams = (weights @ products.reshape(-1, weights.shape[1]).T).reshape(-1, size + 1, size + 1)
        precisions = grams[:, 1:, 1:] + np.diag(ridge + 1e-12 * np.diag(gram)[1:])
        sizes, log_dets = _solve(precisions, grams[:, 0, 1:])
        logs = (np.log(ridge * ridge * usual).sum() - sizes**2 @ ridge - log_dets) / 2
        background = models.posterior(_left(products, sizes), bool(dates), logs)

        used = background.masses > 1e-3 * background.masses.max()
        masses = background.masses[used] / background.masses[used].sum()
        mean = masses @ sizes[used]
        apart = sizes[used] - mean
        within = np.tensordot(masses, np.linalg.inv(precisions[used]), 1)
        covariance = within + (masses * apart.T) @ apart
        sums = _left(products, mean[None])[0]
        return Level(self._shape, degree, tuple(dates), mean, covariance, ridge, background, sums)


def _left(products: Array, sizes: Array) -> Array:
    """The pooled sums of squares of the residuals, for each row of sizes."""
    signed = np.column_stack([-np.ones(len(sizes)), sizes])
    pairs = (signed[:, :, None] * signed[:, None, :]).reshape(len(sizes), -1)
    # What is left of an exact fit is rounding error, of either sign.
    floor = 1e-14 * products[0, 0] + 1e-18 * products[0, 0].mean()
    return np.maximum(pairs @ products.reshape(pairs.shape[1], -1), floor)


def _solve(matrices: Array, vectors: Array) -> tuple[Array, Array]:
    """Solutions and log-determinants of many small positive definite systems at once."""
    rows = np.concatenate([matrices, vectors[:, :, None]], axis=2).transpose(1, 2, 0).copy()
    log_dets = np.zeros(len(matrices))
    for i, row in enumerate(rows):
        pivot = np.maximum(row[i], 1e-14 * matrices[:, i, i])
        log_dets += np.log(pivot)
        row /= pivot
        factors = rows[:, i, None].copy()
        factors[i] = 0
        rows[:, i + 1 :] -= factors * row[i + 1 :]
    return rows[:, -1].T, log_dets
