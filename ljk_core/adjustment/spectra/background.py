"""The likelihood of the family's spectra, and the background that they give together.

Each pool's true level is the model's times an inverse-gamma factor. That allows for the spacing
of the grid and for short memory that no shape has, so neither is mistaken for a term.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from ljk_core.adjustment.spectra.cosines import transform
from ljk_core.adjustment.spectra.family import Family, family_for
from ljk_core.data.arrays import Array

# Degrees of freedom of the pools' factors, from a close fit to a loose one; and for each, how far
# behind the best a model may be in a rough log-likelihood and still be worked out.
_MARGINS = {300.0: 14.0, 30.0: 25.0, 5.0: np.inf}
# In a longer series, a close fit to the fast waves would settle d for the slow ones.
_LOOSER_FROM = 10_000


@dataclass(frozen=True)
class Background:
    """The posterior over the family for one series, or one set of terms."""

    family: Family
    firmness: float
    models: NDArray[np.intp]
    masses: Array
    log_evidence: float
    # The posterior mean of minus the log-spectrum at each pool, and the innovations' variance.
    log_weights: Array
    variance: float

    @property
    def d(self) -> float:
        return float(self.masses @ self.family.d[self.models])

    @cached_property
    def marginal(self) -> Array:
        """The probability of each d of the family's grid."""
        cells = self.family.cells[self.models]
        return np.asarray(np.bincount(cells, self.masses, self.family.grid.size), float)

    def share_unaided(self) -> float:
        """The evidence of a model with shifts, as a share, were small ones no likelier for that."""
        with_none, with_some = (each[self.models] for each in self.family.log_priors)
        return float(self.masses @ np.exp(with_none - with_some))

    @property
    def weights(self) -> Array:
        """One over the spectrum, at every coefficient."""
        return self.family.pools.spread(self.log_weights)


class Candidates:
    """The models that come near some pooled sums of squares, each with its scale fitted."""

    def __init__(self, family: Family, sums: Array, firmness: float) -> None:
        self._family, self._firmness, counts = family, firmness, family.pools.counts
        self._halves = (firmness + counts) / 2
        sums = sums + 1e-280
        trust = counts * firmness / (firmness + counts)
        variances = family.inverses @ (sums * trust / counts) / trust.sum()
        rough = -(trust.sum() * np.log(variances) + family.logs @ trust) / 2
        self._models = np.flatnonzero(rough >= rough.max() - _MARGINS[firmness])
        self.variances = variances[self._models]
        inverses = family.inverses[self._models] / firmness
        for _ in range(1 if firmness > counts.max() else 3):
            self.variances *= np.exp(self._newton(inverses * sums / self.variances[:, None])[0])
        self._inverses = inverses / self.variances[:, None]
        # For each model, one over each pool's level, given the model and the pool's own sum.
        self.weights = 2 * self._halves / (1 / self._inverses + sums)

    def posterior(self, sums: Array, shifted: bool, logs: Array | float = 0.0) -> Background:
        """`sums` may have a row for each model, and `logs` adds to the log-likelihoods."""
        family, firmness = self._family, self._firmness
        ratios = self._inverses * sums
        logs = logs + family.log_priors[shifted][self._models] + self._newton(ratios)[1]
        logs += (gammaln(self._halves) - gammaln(firmness / 2)).sum()
        logs -= np.log(1 + ratios) @ self._halves
        logs -= (family.pools.n - 1) / 2 * np.log(firmness * self.variances)
        masses = np.exp(logs - logs.max())
        log_evidence = float(logs.max() + np.log(masses.sum()))
        masses /= masses.sum()
        variance = float(np.exp(masses @ np.log(self.variances)))
        log_weights = masses @ np.log(self.weights)
        return Background(
            family, firmness, self._models, masses, log_evidence, log_weights, variance
        )

    def _newton(self, ratios: Array) -> tuple[Array, Array]:
        """A step in the log-variance towards the likelihood's peak, and what it gains."""
        shares = ratios / (1 + ratios)
        total = shares @ self._halves
        slope = total - (self._family.pools.n - 1) / 2
        bend = total - np.square(shares, out=shares) @ self._halves + 1e-9
        step = np.minimum(np.maximum(slope / bend, -1), 1)
        return step, step * (slope - step * bend / 2)


def fit_background(series: Array) -> Background:
    """For a series taken to have no terms, with the pools as firm as the data allow."""
    family = family_for(series.size)
    sums = family.pools.sums(transform(series) ** 2)
    ladder = list(_MARGINS)[series.size > _LOOSER_FROM :]
    fits = (Candidates(family, sums, firmness).posterior(sums, False) for firmness in ladder)
    best = next(fits)
    for looser in fits:
        if looser.log_evidence < best.log_evidence + 1:
            break
        best = looser
    return best
