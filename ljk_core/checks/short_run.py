"""Whether the spectrum has more to it than a power law: short memory, or added noise.

A few small families are fitted by the Whittle likelihood, each on a grid that closes in on its
best point, and compared with fractional noise.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.fft

from ljk_core.data.arrays import Array, standardize
from ljk_core.numerics.likelihood.whittle import Spectrum

_POOLS = 64
# Past this d the periodogram of the levels is dominated by leakage from their two ends.
_DIFFERENCE_FROM = 0.6
_NEWTON_STEPS, _MOST_ZOOMS = 3, 8
_LARGEST = 0.97
_SIGNAL_ORDINATES = 6


@dataclass(frozen=True)
class _Family:
    kind: str
    # The range of each parameter, and the points along it.
    bounds: tuple[tuple[float, float], ...]
    points: int
    # The gain in log-likelihood that counts as evidence. Chance gives fractional noise one of
    # these gains about once in twenty.
    penalty: float
    # The spectrum over the power law, from the parameters and the cosines of the frequencies.
    shape: Callable[..., Array]


def _lag_gain(coefficient: Array, cosines: Array) -> Array:
    return 1 + coefficient * (coefficient + 2 * cosines)


def _two_lags(first: Array, second: Array, cosines: Array) -> Array:
    ar = first * (1 - second)
    return 1 / (
        ar * ar + (1 + second) ** 2 - 2 * ar * (1 - second) * cosines - 4 * second * cosines**2
    )


_LAG = (-_LARGEST, _LARGEST)
_FAMILIES = (
    _Family("short_memory", (_LAG,), 21, 3.1, lambda ar, c: 1 / _lag_gain(-ar, c)),
    _Family("short_memory", (_LAG,), 15, 3.6, _lag_gain),
    _Family(
        "short_memory", (_LAG, _LAG), 7, 6.0, lambda ar, ma, c: _lag_gain(ma, c) / _lag_gain(-ar, c)
    ),
    _Family("short_memory", (_LAG, _LAG), 7, 6.0, _two_lags),
    # d, and the log of the noise's variance over that of the innovations.
    _Family(
        "noise",
        ((0.1, 1.4), (-2.0, 7.0)),
        10,
        1.9,
        lambda d, v, c: 1 + np.exp(v) * (2 - 2 * c) ** d,
    ),
)


@dataclass(frozen=True)
class ShortRun:
    """The best member of one family."""

    family: _Family
    parameters: tuple[float, ...]
    d: float
    # The gain in log-likelihood over fractional noise, less the family's penalty.
    evidence: float

    @property
    def kind(self) -> str:
        return self.family.kind

    def removed_from(self, values: Array) -> Array:
        """The series filtered so that only the power law is left of its spectrum."""
        centred, mean, scale = standardize(values)
        gain = self.family.shape(
            *self.parameters, np.cos(np.arange(values.size) * np.pi / values.size)
        )
        # Cosines, unlike a Fourier series, do not join the two ends of a wandering series.
        return mean + scale * scipy.fft.idct(scipy.fft.dct(centred) * np.sqrt(gain[0] / gain))


def fit_short_run(values: Array, rough_d: float) -> ShortRun:
    """The family with the most evidence, which is negative if none is needed."""
    centred, differences = standardize(values)[0], int(rough_d > _DIFFERENCE_FROM)
    spectrum = Spectrum.of(np.diff(centred, differences))
    levels = spectrum.sums * np.exp(-2 * differences * spectrum.log_sines)
    likelihood = _Likelihood(dataclasses.replace(spectrum, sums=levels).pooled(_POOLS))
    fits = [_closing_in(likelihood, family) for family in _FAMILIES]
    return max(fits, key=lambda each: each.evidence)


class _Likelihood:
    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum, self._total = spectrum, spectrum.counts.sum()
        self._x = 2 * (spectrum.log_sines - spectrum.counts @ spectrum.log_sines / self._total)
        self.cosines = np.cos(spectrum.frequencies)
        self._plain = float(self._values(np.ones((1, self._x.size)), None)[0][0])

    def gains(self, shapes: Array, d: Array | None) -> tuple[Array, Array]:
        """For each row, the log-likelihood over that of fractional noise, at d or at the best d."""
        values, d = self._values(shapes, d)
        return values - self._plain, d

    def _values(self, shapes: Array, d: Array | None) -> tuple[Array, Array]:
        spectrum, x = self._spectrum, self._x
        flattened = spectrum.sums / shapes
        if d is None:
            weighted = x * spectrum.counts
            d = -np.log(flattened / spectrum.counts) @ weighted / (x @ weighted)
            for _ in range(_NEWTON_STEPS):
                slope, bend = ((flattened * np.exp(np.outer(d, x))) @ np.array([x, x * x]).T).T
                d = d - slope / np.maximum(bend, np.abs(slope) * 2)
        squares = np.einsum("ij,ij->i", flattened, np.exp(np.outer(d, x)))
        return -self._total * np.log(squares) - np.log(shapes) @ spectrum.counts, d


def _closing_in(likelihood: _Likelihood, family: _Family) -> ShortRun:
    lowest, highest = np.array(family.bounds).T
    low, high, best = lowest, highest, None
    for _ in range(_MOST_ZOOMS):
        axes = np.meshgrid(*np.linspace(low, high, family.points).T)
        grid = np.array([each.ravel() for each in axes])
        shapes = family.shape(*grid[:, :, None], likelihood.cosines)
        gains, d = likelihood.gains(shapes, grid[0] if family.kind == "noise" else None)
        if family.kind == "noise":
            # Memory that shows in only the lowest few ordinates could have any d.
            gains[shapes[:, _SIGNAL_ORDINATES - 1] > 2] = -np.inf
        at, before = int(gains.argmax()), best
        best = ShortRun(
            family, tuple(grid[:, at].tolist()), float(d[at]), gains[at] - family.penalty
        )
        is_hopeless = gains[at] < (-1e9 if family.kind == "noise" else 0.2 * family.penalty)
        if is_hopeless or (before and np.sort(gains)[-5] > gains[at] - 0.2):
            break
        reach = 1.5 * (high - low) / (family.points - 1)
        low, high = (
            np.maximum(grid[:, at] - reach, lowest),
            np.minimum(grid[:, at] + reach, highest),
        )
    assert best is not None
    return best
