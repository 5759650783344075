"""The Whittle likelihood of an ARFIMA model, and a search for its modes."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ljk_core.data.arrays import Array
from ljk_core.numerics.likelihood.parameters import LARGEST_D, Parameters
from ljk_core.numerics.model.simulation import batches
from ljk_core.numerics.search.newton import Minimum, minimize
from ljk_core.numerics.spectrum.periodogram import (
    fourier_frequencies,
    log_sine,
    ordinates_below_nyquist,
    periodogram,
)

_D_GRID = np.linspace(-1.4, 1.4, 21)
_NEAR_END = 1.25
_SAME_MODE = 0.02
# Pools are at most this wide, as a share of their frequency: a pole at zero stays resolved.
_RELATIVE_WIDTH = 0.02


@dataclass(frozen=True)
class Spectrum:
    """Periodogram ordinates, summed over pools of neighbouring frequencies."""

    frequencies: Array
    log_sines: Array
    counts: Array
    sums: Array

    @classmethod
    def of(cls, y: Array) -> Spectrum:
        """Every ordinate on its own. A few zeros do the Whittle likelihood no harm."""
        count = ordinates_below_nyquist(y.size)
        frequencies = fourier_frequencies(y.size, count)
        ordinates = periodogram(y, count, zeros_allowed=count // 2)
        return cls(frequencies, log_sine(frequencies), np.ones(count), ordinates)

    def pooled(self, pools: int) -> Spectrum:
        """About `pools` equal pools, with narrower ones towards zero."""
        size = self.sums.size
        widest = size // pools
        if widest < 2:
            return self
        starts = [0]
        while (width := max(int(starts[-1] * _RELATIVE_WIDTH), 1)) < widest:
            starts.append(starts[-1] + width)
        edges = np.concatenate([starts[:-1], np.arange(starts[-1], size, widest)]).astype(int)
        counts = np.add.reduceat(self.counts, edges)
        return Spectrum(
            np.add.reduceat(self.frequencies, edges) / counts,
            np.add.reduceat(self.log_sines, edges) / counts,
            counts,
            np.add.reduceat(self.sums, edges),
        )


class WhittleObjective:
    """Minus the Whittle log-likelihood with the variance profiled out, up to a constant."""

    def __init__(self, spectrum: Spectrum, parameters: Parameters) -> None:
        self.spectrum, self.parameters = spectrum, parameters
        angles = np.outer(np.arange(1, max(parameters.p, parameters.q) + 1), spectrum.frequencies)
        self._cosines, self._sines = np.cos(angles), np.sin(angles)
        self._total = spectrum.counts.sum()
        self._log_sine_sum = float(spectrum.counts @ spectrum.log_sines)

    def __call__(self, points: Array) -> Array:
        values = np.empty(len(points))
        for rows in batches(len(points), self.spectrum.sums.size):
            d, ar, ma = self.parameters.unpack(points[rows])
            filtered, log_gain = self._filtered(ar, ma)
            squares = np.einsum("ij,ij->i", filtered, self._fractional_gain(d))
            values[rows] = self._total * np.log(squares) - log_gain - 2 * d * self._log_sine_sum
        return values

    def on_grid(self, d: Array, ar: Array, ma: Array) -> Array:
        """The objective at every pair of a d (rows) and a short-memory model (columns)."""
        filtered, log_gain = self._filtered(ar, ma)
        squares = self._fractional_gain(d) @ filtered.T
        return self._total * np.log(squares) - log_gain - 2 * d[:, None] * self._log_sine_sum

    def _fractional_gain(self, d: Array) -> Array:
        return np.exp(np.multiply.outer(2 * d, self.spectrum.log_sines))

    def _filtered(self, ar: Array, ma: Array) -> tuple[Array, Array]:
        gain = self._gain(-ar) / self._gain(ma) if ma.size else self._gain(-ar)
        return gain * self.spectrum.sums, np.log(gain) @ self.spectrum.counts

    def _gain(self, coefficients: Array) -> Array:
        lags = coefficients.shape[1]
        real, imaginary = coefficients @ self._cosines[:lags], coefficients @ self._sines[:lags]
        return (1 + real) ** 2 + imaginary**2


class Screen:
    """The pooled Whittle likelihood on a grid of short-memory models, each with its best d."""

    def __init__(self, spectrum: Spectrum, parameters: Parameters) -> None:
        self._objective = objective = WhittleObjective(spectrum.pooled(256), parameters)
        self._free_d, self._size = parameters.free[0], sum(parameters.free[1:])
        grid, self._neighbours = _short_memory_grid(self._size)
        self._points = np.hstack([np.zeros((len(grid), self._free_d)), grid])
        d, ar, ma = parameters.unpack(self._points)
        if self._free_d:
            values = objective.on_grid(LARGEST_D * np.sin(_D_GRID), ar, ma)
            self._points[:, 0], self._values = _parabolic_minimum(values)
        else:
            self._values = objective.on_grid(d[:1], ar, ma)[0]

    def modes(self) -> list[Minimum]:
        """The distinct local maxima, best first, from the points that beat their neighbours."""
        peaks = np.flatnonzero(self._values <= self._values[self._neighbours].min(axis=1))
        starts = self._points[peaks[np.argsort(self._values[peaks])][: 2 + 3 * self._size]]
        return distinct([minimize(self._objective, start) for start in starts])

    def boundary_points(self, coordinates: Iterable[int]) -> list[Array]:
        """The best point at each end of the range of each of these coordinates."""
        faces = [
            sign * self._points[:, each] > _NEAR_END for each in coordinates for sign in (1, -1)
        ]
        return [self._points[face][self._values[face].argmin()] for face in faces if face.any()]


def whittle_modes(spectrum: Spectrum, parameters: Parameters) -> list[Minimum]:
    return Screen(spectrum, parameters).modes()


def distinct(minima: list[Minimum]) -> list[Minimum]:
    kept: list[Minimum] = []
    for each in sorted(minima, key=lambda minimum: minimum.value):
        gaps = (np.abs(np.sin(each.x) - np.sin(other.x)).max(initial=0) for other in kept)
        if np.isfinite(each.value) and all(gap > _SAME_MODE for gap in gaps):
            kept.append(each)
    return kept


def fit_arma(y: Array, order: tuple[int, int]) -> tuple[Array, Array]:
    """The Whittle estimates of ar and ma for a series without long memory."""
    parameters = Parameters(*order, d=0.0)
    _, ar, ma = parameters.at(whittle_modes(Spectrum.of(y), parameters)[0].x)
    return ar, ma


def _parabolic_minimum(values: Array) -> tuple[Array, Array]:
    """Where and how low each column is, between the points of the grid of d."""
    middle = np.clip(values.argmin(axis=0), 1, _D_GRID.size - 2)
    before, at, after = (values[middle + i, np.arange(middle.size)] for i in (-1, 0, 1))
    slope, bend = (after - before) / 2, before - 2 * at + after
    shift = np.clip(-slope / np.maximum(bend, 1e-12), -1, 1)
    spacing = _D_GRID[1] - _D_GRID[0]
    return _D_GRID[middle] + shift * spacing, at + shift * (slope + shift * bend / 2)


@cache
def _short_memory_grid(size: int) -> tuple[Array, NDArray[np.intp]]:
    """Points that cover the coordinates of ar and ma, and the nearest neighbours of each."""
    if size <= 3:
        axis = np.linspace(-1.45, 1.45, (1, 31, 21, 9)[size])
        grid = np.array([*itertools.product(axis, repeat=size)])
    else:
        # Large partial autocorrelations at many lags at once are rare; crowd towards zero.
        rng = np.random.default_rng(0)
        grid = rng.uniform(-1.45, 1.45, (800, size)) * rng.uniform(0, 1, (800, size)) ** 0.5
        grid[0] = 0
    squares = np.square(grid).sum(axis=1)
    distances = np.round(squares[:, None] + squares - 2 * grid @ grid.T, 9)
    return grid, np.argsort(distances, axis=1, kind="stable")[:, : 2 * size + 1]
