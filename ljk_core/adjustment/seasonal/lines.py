"""Sinusoids: sums over them, and the test of one against the frequencies beside it."""

from __future__ import annotations

import math

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ljk_core.data.arrays import Array

Complex = NDArray[np.complex128]

_NEIGHBOURS, _FEWEST_ABOVE = 8, 4
_COARSER_FROM = 100_000


def fourier_sums(series: Array, frequencies: Array) -> Complex:
    """sum_t series[t] exp(-i f t) for each f."""
    coarse, fine = _factors(series.size, -frequencies)
    padded = np.zeros(len(coarse) * len(fine))
    padded[: series.size] = series
    inner = (padded.reshape(len(coarse), -1) @ fine.view(float)).view(complex)
    return (inner * coarse).sum(axis=0)


def waves(n: int, frequencies: Array, amplitudes: Complex) -> Array:
    """The real part of sum_k amplitudes[k] exp(i frequencies[k] t) for t = 0..n-1."""
    coarse, fine = _factors(n, frequencies)
    return ((coarse * amplitudes).view(float) @ fine.conj().view(float).T).ravel()[:n]


def _factors(n: int, frequencies: Array) -> tuple[Complex, Complex]:
    """exp(i f t) as the product of two short tables, with t = width * row + column."""
    width = math.isqrt(n) + 1
    angles = 1j * np.outer(np.arange(width), frequencies)
    return np.exp(angles * width), np.exp(angles)


class Periodogram:
    """On a grid finer than the Fourier frequencies; white noise has its variance as the mean."""

    def __init__(self, series: Array, count: int) -> None:
        n = series.size
        size = 2 * scipy.fft.next_fast_len(n * (2 if n < _COARSER_FROM else 1), real=True)
        transform = scipy.fft.rfft(series, size)
        self._power = (transform.real**2 + transform.imag**2) / count
        self._step, self._ordinate = 2 * np.pi / size, size / n

    def peaks(self, lowest: float) -> Array:
        """The frequencies, from `lowest` up, that stand well above those on both sides."""
        power, gap = self._power, round(2 * self._ordinate)
        mirrored = np.concatenate([power, power[-2 : -gap - 2 : -1]])
        first = max(math.ceil(lowest / self._step), gap)
        own = power[first:]

        def beside(offset: int) -> Array:
            return mirrored[first + offset : power.size + offset]

        high = (
            (own >= beside(-1)) & (own >= beside(1)) & (own > 3 * (beside(-gap) + beside(gap)) / 2)
        )
        return (first + np.flatnonzero(high)) * self._step

    def test(self, frequencies: Array) -> tuple[Array, Array]:
        """Minus the log p-value of a line at each frequency, and the spectrum around it.

        A broad peak raises the neighbours too, so a stochastic cycle is no line. The largest
        neighbour counts as the second largest, since it may be another line.
        """
        centres = np.minimum(np.rint(frequencies / self._step).astype(int), self._power.size - 1)
        offsets = np.delete(np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), _NEIGHBOURS)
        bins = centres[:, None] + np.rint(offsets * self._ordinate).astype(int)
        cycles = centres[:, None] / self._ordinate
        # As many above as below, for the spectrum is steep near zero; and no harmonic.
        used = (offsets > 0.7 - cycles) & (offsets < np.maximum(cycles - 0.7, _FEWEST_ABOVE + 1))
        used &= (bins < self._power.size) & (np.abs(offsets - cycles) > 0.7)
        around = np.sort(self._power[np.clip(bins, 0, self._power.size - 1)] * used, axis=1)
        freedom = np.maximum(used.sum(axis=1) - 1, 1)
        total = around[:, :-1].sum(axis=1) + around[:, -2] + 1e-300
        ratios = self._power[centres] / total
        # The ordinate at the Nyquist frequency has one degree of freedom, not two.
        ratios[centres > self._power.size - 1 - self._ordinate / 2] /= 1.7
        return freedom * np.log1p(ratios), total / freedom
