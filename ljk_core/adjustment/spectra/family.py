"""The spectra against which a term is judged: a grid of d by short-memory shapes."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ljk_core.adjustment.spectra.cosines import pools_for
from ljk_core.data.arrays import Array

_AR = (-0.9, -0.7, -0.45, -0.2, 0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.975)
_MA = (-0.95, -0.88, -0.78, -0.62, -0.42, -0.2, 0.25, 0.55, 0.85)
_ARMA = ((0.95, -0.75), (0.85, -0.5), (0.5, 0.5), (0.85, 0.5))
_PLAIN_PRIOR, _AR_PRIOR, _MA_PRIOR, _ARMA_PRIOR, _NOISE_PRIOR = 0.3, 0.25, 0.2, 0.1, 0.15
# Shifts too small to date add up to a random walk. These are the coefficients up to which it
# outweighs the rest; any further, and the shifts could be dated.
_WANDER_REACH = (2.0, 4.5, 10.0)
# Its prior probability, without and with shifts that could be dated.
_WANDER_PRIOR = (0.03, 0.5)
# No long memory at all is the usual rival, and weighs as much as this stretch of d.
_NO_MEMORY = 0.3
_FINER_FROM = 1000


class Family:
    def __init__(self, n: int) -> None:
        self.pools = pools = pools_for(n)
        step = 0.1 if n < _FINER_FROM else 0.05
        self.grid = grid = np.round(np.arange(-0.6, 1.61, step), 2)
        cosines = np.cos(pools.frequencies)
        blocks: list[tuple[np.ndarray, Array, Array]] = []

        def add(
            log_shapes: Array, prior: float, low: float = -1, high: float = 2, far: float = 0.25
        ) -> None:
            cells = np.flatnonzero((low <= grid) & (grid <= high))
            logs = (log_shapes - 2 * np.outer(grid, pools.log_sines))[cells]
            density = np.where(np.abs(grid[cells]) <= 0.5, 1, far)
            density[grid[cells] == 0] += _NO_MEMORY / step
            blocks.append((cells, logs, prior * density / density.sum()))

        for pairs, prior in (
            ([(0.0, 0.0)], _PLAIN_PRIOR),
            ([(ar, 0.0) for ar in _AR], _AR_PRIOR),
            ([(0.0, ma) for ma in _MA], _MA_PRIOR),
            (_ARMA, _ARMA_PRIOR),
        ):
            for ar, ma in pairs:
                gain = (1 + ma * ma + 2 * ma * cosines) / (1 + ar * ar - 2 * ar * cosines)
                # A root that close to one is all but a unit more of d, which is counted there.
                add(np.log(gain), prior / len(pairs) * min((1 - ar) / 0.1, 1))
        crossings = np.linspace(np.log(min(8 * np.pi / n, 0.5)), 0, 5)
        for crossing in crossings:
            noise = np.logaddexp(0, 2 * np.outer(grid, pools.log_sines - crossing))
            add(noise, _NOISE_PRIOR / crossings.size, low=0.2, far=0.08)
        steady = sum(len(block[0]) for block in blocks)
        for reach in _WANDER_REACH:
            below = np.log(reach * np.pi / n) - pools.log_sines
            add(
                np.logaddexp(0, np.outer(2 - 2 * grid, below)),
                1 / len(_WANDER_REACH),
                low=-0.2,
                high=0.5,
            )

        self.cells, logs, priors = (np.concatenate(part) for part in zip(*blocks, strict=True))
        self.d = grid[self.cells]
        self.wanders = np.arange(self.d.size) >= steady
        # Each spectrum has a mean logarithm of zero: its scale is the innovations' variance.
        self.logs = logs - (logs @ pools.counts / (n - 1))[:, None]
        self.inverses = np.exp(-self.logs)
        self.log_priors = [
            np.log(priors * np.where(self.wanders, each, 1 - each)) for each in _WANDER_PRIOR
        ]


@lru_cache(maxsize=4)
def family_for(n: int) -> Family:
    return Family(n)
