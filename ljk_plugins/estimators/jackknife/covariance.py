"""The covariance of the jackknife's m + 1 estimates: by formula, or by simulation."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from ljk_core import Arfima
from ljk_core.toolkit import Array, batches, progress
from ljk_plugins.estimators.jackknife.block_covariance import BlockCovariance
from ljk_plugins.estimators.jackknife.layout import Layout

LARGEST_PLUG_IN = 0.49
_NODES = 20

Covariance = Callable[[Arfima], Array]


def formula_covariance(layout: Layout, coefficients: tuple[Array, Array]) -> Covariance:
    starts = [block.start for block in layout.blocks]
    return BlockCovariance(layout.n, starts, layout.length, coefficients)


def simulated_covariance(layout: Layout, draws: int, rng: np.random.Generator) -> Covariance:
    def covariance(model: Arfima) -> Array:
        estimates = [
            layout.estimates(
                model.simulate(layout.n, part.stop - part.start, rng),
                "a series simulated for the covariance",
            )
            for part in progress([*batches(draws, layout.n)], "Simulated batches")
        ]
        return np.cov(np.concatenate(estimates), rowvar=False)

    return covariance


class SharedCovariance:
    """The formula for many series with one layout.

    Without short memory the covariance is a smooth function of d alone, which a Chebyshev
    series follows to about ten digits.
    """

    def __init__(self, exact: Covariance) -> None:
        self.exact = lru_cache(maxsize=4)(exact)

    def __call__(self, model: Arfima) -> Array:
        if model.ar or model.ma or abs(model.d) > LARGEST_PLUG_IN:
            return self.exact(model).copy()
        return self._series @ np.cos(np.arange(_NODES) * np.arccos(model.d / LARGEST_PLUG_IN))

    def variances(self, weights: Array, d: Array) -> Array:
        """The variance of one combination of the estimates, at each d."""
        series = np.einsum("i,ijk,j->k", weights, self._series, weights)
        return chebyshev.chebval(np.clip(d / LARGEST_PLUG_IN, -1, 1), series)

    @cached_property
    def _series(self) -> Array:
        nodes = chebyshev.chebpts1(_NODES)
        values = np.stack([self.exact(Arfima(LARGEST_PLUG_IN * each)) for each in nodes], axis=-1)
        return values @ np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1)).T


def shared_covariance(layout: Layout, coefficients: tuple[Array, Array]) -> SharedCovariance:
    starts = tuple(block.start for block in layout.blocks)
    return _shared(layout.n, starts, layout.length, *(each.tobytes() for each in coefficients))


@lru_cache(maxsize=32)
def _shared(
    n: int, starts: tuple[int, ...], length: int, full: bytes, block: bytes
) -> SharedCovariance:
    coefficients = (np.frombuffer(full), np.frombuffer(block))
    return SharedCovariance(BlockCovariance(n, starts, length, coefficients))
