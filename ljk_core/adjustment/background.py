"""The spectra against which a term is judged: a grid of d by short-memory shapes.

Each pool's true level is the model's times an inverse-gamma factor. That allows for the spacing
of the grid and for short memory that no shape has, so neither is mistaken for a term.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gammaln

from ljk_core.adjustment.cosines import pools_for, transform
from ljk_core.data.arrays import Array

_AR = (-0.9, -0.7, -0.45, -0.2, 0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.975)
_MA = (-0.95, -0.88, -0.78, -0.62, -0.42, -0.2, 0.25, 0.55, 0.85)
_ARMA = ((0.95, -0.75), (0.85, -0.5), (0.5, 0.5), (0.85, 0.5))
_PLAIN_PRIOR, _AR_PRIOR, _MA_PRIOR, _ARMA_PRIOR, _NOISE_PRIOR = 0.3, 0.25, 0.2, 0.1, 0.15
# Shifts too small to date add up to a random walk. These are the coefficients up to which it
# outweighs the rest; any further, and the shifts could be dated.
WANDER_REACH = (1.5, 3.0, 6.0)
# Its prior probability, without and with shifts that could be dated.
WANDER_PRIOR = (0.03, 0.5)
# Degrees of freedom of the pools' factors, from a close fit to a loose one.
_FIRMNESS = (300.0, 30.0, 5.0)
_FINER_FROM = 1000


@dataclass(frozen=True)
class Background:
    """The posterior over the family for one series, or one set of terms."""

    family: Family
    log_masses: Array
    log_evidence: float
    # The posterior mean of minus the log-spectrum at each pool, and the innovations' variance.
    log_weights: Array
    variance: float
    firmness: float

    @property
    def masses(self) -> Array:
        return np.exp(self.log_masses - self.log_evidence)

    @property
    def d(self) -> float:
        return float(self.masses @ self.family.d)

    @property
    def weights(self) -> Array:
        """One over the spectrum, at every coefficient."""
        return self.family.pools.spread(self.log_weights)

    def log_marginal(self) -> Array:
        """The log-probability of each d of the family's grid."""
        masses = np.bincount(self.family.cells, self.masses, self.family.grid.size)
        return np.log(masses + 1e-300)


class Family:
    def __init__(self, n: int) -> None:
        self.pools = pools = pools_for(n)
        step = 0.1 if n < _FINER_FROM else 0.05
        self.grid = grid = np.round(np.arange(-0.6, 1.61, step), 2)
        cosines = np.cos(pools.frequencies)
        blocks: list[tuple[Array, Array, Array]] = []

        def add(log_shapes: Array, prior: float, low: float = -1, high: float = 2) -> None:
            cells = np.flatnonzero((low <= grid) & (grid <= high))
            logs = (log_shapes - 2 * np.outer(grid, pools.log_sines))[cells]
            density = np.where(grid[cells] <= 0.5, 1, 0.4)
            blocks.append((cells, logs, prior * density / density.sum()))

        for pairs, prior in (
            ([(0.0, 0.0)], _PLAIN_PRIOR),
            ([(ar, 0.0) for ar in _AR], _AR_PRIOR),
            ([(0.0, ma) for ma in _MA], _MA_PRIOR),
            (_ARMA, _ARMA_PRIOR),
        ):
            for ar, ma in pairs:
                gain = (1 + ma * ma + 2 * ma * cosines) / (1 + ar * ar - 2 * ar * cosines)
                add(np.log(gain), prior / len(pairs))
        crossings = np.linspace(np.log(min(8 * np.pi / n, 0.5)), 0, 5)
        for crossing in crossings:
            noise = np.logaddexp(0, 2 * np.outer(grid, pools.log_sines - crossing))
            add(noise, _NOISE_PRIOR / crossings.size, low=0.2)
        steady = sum(len(block[0]) for block in blocks)
        for reach in WANDER_REACH:
            below = np.log(reach * np.pi / n) - pools.log_sines
            add(np.logaddexp(0, np.outer(2 - 2 * grid, below)), 1 / len(WANDER_REACH), high=0.5)

        self.cells, logs, priors = (np.concatenate(part) for part in zip(*blocks, strict=True))
        self.d = grid[self.cells]
        self.wanders = np.arange(self.d.size) >= steady
        # Each spectrum has a mean logarithm of zero: its scale is the innovations' variance.
        self._inverse = np.exp((logs @ pools.counts / (n - 1))[:, None] - logs)
        self._log_priors = [
            np.log(priors * np.where(self.wanders, each, 1 - each)) for each in WANDER_PRIOR
        ]

    def fit(self, series: Array) -> Background:
        """The background of a series taken to have no terms, as firm as the data allow."""
        sums = self.pools.sums(transform(series) ** 2)
        best = self.fit_sums(sums, _FIRMNESS[0])
        for firmness in _FIRMNESS[1:]:
            looser = self.fit_sums(sums, firmness)
            if looser.log_evidence < best.log_evidence + 1:
                break
            best = looser
        return best

    def fit_sums(self, sums: Array, firmness: float, shifted: bool = False) -> Background:
        variances, weights = self.scales(sums, firmness)
        logs = self.log_likelihoods(sums, variances, firmness)
        return self.posterior(logs, variances, weights, firmness, shifted)

    def scales(self, sums: Array, firmness: float) -> tuple[Array, Array]:
        """Each model's innovation variance and its weight for each pool, given sums of squares."""
        counts = self.pools.counts
        sums = sums + 1e-280
        trust = counts / (firmness + counts)
        variances = self._inverse @ (sums * trust / counts) / trust.sum()
        for _ in range(1 if firmness > counts.max() else 3):
            ratios = self._inverse * sums / (firmness * variances[:, None])
            variances = variances * np.exp(self._newton(ratios, firmness)[0])
        return variances, (firmness + counts) / (
            firmness * variances[:, None] / self._inverse + sums
        )

    def log_likelihoods(self, sums: Array, variances: Array, firmness: float) -> Array:
        """For sums of squares that are common to the models, or a row for each."""
        counts = self.pools.counts
        ratios = self._inverse * sums / (firmness * variances[:, None])
        constant = (gammaln((firmness + counts) / 2) - gammaln(firmness / 2)).sum()
        misfit = np.log1p(ratios) @ (firmness + counts) + counts.sum() * np.log(
            firmness * variances
        )
        return constant - misfit / 2 + self._newton(ratios, firmness)[1]

    def posterior(
        self, logs: Array, variances: Array, weights: Array, firmness: float, shifted: bool
    ) -> Background:
        logs = logs + self._log_priors[shifted]
        masses = np.exp(logs - logs.max())
        total = masses.sum()
        used = masses > 1e-6
        masses = masses[used] / masses[used].sum()
        return Background(
            self,
            logs,
            float(logs.max() + np.log(total)),
            masses @ np.log(weights[used]),
            float(np.exp(masses @ np.log(variances[used]))),
            firmness,
        )

    def _newton(self, ratios: Array, firmness: float) -> tuple[Array, Array]:
        """A step in the log-variance towards the likelihood's peak, and what it gains."""
        halves = (firmness + self.pools.counts) / 2
        shares = ratios / (1 + ratios)
        slope = shares @ halves - (self.pools.n - 1) / 2
        bend = (shares * (1 - shares)) @ halves + 1e-9
        step = np.clip(slope / bend, -1, 1)
        return step, step * (slope - step * bend / 2)


@lru_cache(maxsize=4)
def family_for(n: int) -> Family:
    return Family(n)
