"""The models that `robust` averages over: those of `average`, and memory plus something added."""

from __future__ import annotations

import math

import numpy as np

from ljk_core.toolkit import Array, Spectrum
from ljk_plugins.estimators.average.evidence import Evidence
from ljk_plugins.estimators.average.posterior import IMPOSSIBLE, prior_density

# Prior weights, as shares of that of all the models with an AR or MA term.
_PLAIN, _NOISE = 1 / 4, 1 / 6
# The prior probability of shifts too small to date, without and with some that could be dated.
_WANDER = (0.05, 0.5)
# They add up to a random walk, which outweighs the rest up to this many cycles in the series.
_WANDER_CYCLES = (1.5, 3.0, 6.0)
# Under noise, the memory must show in at least this many cycles, or any d would fit.
_SIGNAL_CYCLES = 4
# The ranges of d. A wandering level under noise has the spectrum of shifts, and little weight.
_WANDER_D, _NOISE_FROM, _NOISE_PAST_HALF = (-0.2, 0.5), 0.2, 0.05
_NO_AR, _ROOT_MARGIN = 0.6, 0.15


class Arma(Evidence):
    """`average`'s models, with more weight on having no short memory."""

    def __init__(self, spectrum: Spectrum, n: int) -> None:
        super().__init__(spectrum, n)
        self.finest = 1 / math.sqrt(self._count)
        sizes = self._orders[:, 0] + 1.0
        self._weight = 2 * (sizes**-0.5).sum() - sizes[-1] ** -0.5

    def _log_prior(self, d: Array, ma: Array) -> Array:
        plain = (self._orders + (ma != 0) == 0)[:, :, None]
        return np.where(plain, math.log(_PLAIN), super()._log_prior(d, ma) - math.log(self._weight))

    def _first_lag_prior(self, k: Array) -> Array:
        # A root that the series cannot tell from one is a unit more of d, and is counted there.
        return np.minimum((1 - k) / min(0.1, 30 / self._n), 1)


class Added(Arma):
    """Fractional noise plus white noise or a random walk, the sum passing through an AR filter.

    The second parameter stands for the frequency at which the two are equally strong: from -1
    to 1 for white noise, and the number of cycles for a random walk.
    """

    fixed, smoothness = _WANDER_CYCLES, 2

    def __init__(self, spectrum: Spectrum, n: int, shifted: float) -> None:
        """`shifted` is the probability that the series had shifts that could be dated."""
        super().__init__(spectrum, n)
        wander = float(np.interp(shifted, (0, 1), _WANDER))
        self._wander = wander / (1 - wander) * (1 + _PLAIN + _NOISE) / len(_WANDER_CYCLES)

    def _first_lag_prior(self, k: Array) -> Array:
        # With a wandering level, a root well short of one already makes a random walk.
        return super()._first_lag_prior(k) * np.minimum((1 - k) / _ROOT_MARGIN, 1) ** 2

    def _filtered(self, d: Array, ma: Array) -> tuple[Array, Array]:
        spectrum, walk = self._spectrum, ma > 1
        lowest = math.log(min(2 * np.pi * _SIGNAL_CYCLES / self._n, 0.5))
        crossings = np.interp(ma, (-1, 1), (lowest, math.log(2)))
        crossings[walk] = np.log(2 * np.pi * ma[walk] / self._n)
        # Both spectra are powers of |1 - exp(i f)|; the ratio is 1 at the crossing.
        memory = np.exp(np.multiply.outer(2 * d, spectrum.log_sines))
        added = np.exp(-2 * np.outer(walk, spectrum.log_sines))[:, None]
        scales = np.exp(2 * (walk[:, None] - d) * crossings[:, None])[:, :, None]
        gains = added * memory
        gains *= scales
        gains += 1
        filtered = (spectrum.sums * memory / gains).reshape(-1, spectrum.sums.size)
        covariances = (self._cosines @ filtered.T).reshape(-1, ma.size, d.size)
        return covariances, np.log(gains) @ spectrum.counts

    def _log_prior(self, d: Array, ma: Array) -> Array:
        orders = np.maximum(self._orders, 1) ** -1.0
        orders *= (1 - _NO_AR) / orders[1:].sum()
        orders[0] = _NO_AR
        low, high = _WANDER_D
        wander = self._wander * ((low < d) & (d < high)) / (high - low)
        noise = np.where(d < 0.5, d > _NOISE_FROM, _NOISE_PAST_HALF)
        noise = _NOISE * noise / (0.5 - _NOISE_FROM + 1.2 * _NOISE_PAST_HALF)
        # These densities of d take the place of the usual one.
        densities = np.where(ma[:, None] > 1, wander, noise) / prior_density(d)
        return np.log(orders[:, :, None] * densities + (densities == 0)) + IMPOSSIBLE * (
            densities == 0
        )
