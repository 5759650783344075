"""Least squares for the amplitudes and periods of given seasons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ljk_core.adjustment.seasonal.lines import Periodogram, fourier_sums, waves
from ljk_core.adjustment.spectra.gaps import Mask
from ljk_core.data.arrays import Array

_MOST_STEPS = 8
# A period is rounded if it is within this many standard errors of a suggested or a whole one.
_TO_SUGGESTED, _TO_WHOLE = 4.0, 2.5
# A sinusoid is dropped if its power is less than this many times the spectrum around it.
_WEAKEST = 3.0
# A chi-square on two degrees of freedom, over an estimated spectrum, that chance gives once in 600.
_CHANGES_FROM = 16.0


@dataclass(frozen=True)
class Season:
    frequency: float
    harmonics: tuple[int, ...]

    @property
    def period(self) -> float:
        return 2 * np.pi / self.frequency


class SeasonFit:
    """The fit is to y[t] - rho y[t - 1], which keeps strong memory from leaking into the waves."""

    # The filtered series, less the waves.
    _left: Array

    def __init__(
        self,
        series: Array,
        seen: Mask,
        seasons: Sequence[Season],
        periods: Sequence[float],
        guess: Array | float = 0.0,
    ) -> None:
        self.n, self.seasons = series.size, list(seasons)
        self._owners = np.repeat(np.arange(len(seasons)), [len(s.harmonics) for s in seasons])
        self._orders = np.array([h for each in seasons for h in each.harmonics], float)
        self._bases = np.array([each.frequency for each in seasons])
        self._filter(series, seen, series - guess)
        self._solve()
        if seasons:
            self._refine()
            self._filter(series, seen, series - self._component())
            self._solve()
            self._round(periods, self._refine())
        self.component = self._component()
        self.periodogram = Periodogram(self._left, self._count)
        self._levels = self.periodogram.test(self._frequencies)[1]
        self.changing: list[Season] = []
        if seasons:
            self._let_sizes_change()

    def _let_sizes_change(self) -> None:
        """Scale each pattern by a parabola in time, where a fixed size clearly will not do."""
        times = np.linspace(-1, 1, self.n)
        curves = np.array([times, times**2 - 1 / 3])
        for i, season in enumerate(self.seasons):
            own = self._owners == i
            frequencies, amplitudes = self._frequencies[own], self._amplitudes[own]
            rows = curves * (waves(self.n, frequencies, amplitudes) * self._used)
            sizes = np.linalg.lstsq(rows @ rows.T, rows @ self._left, 1e-8)[0]
            change, shares = sizes @ rows, np.abs(amplitudes) ** 2
            strength = change @ change * shares.sum() / _CHANGES_FROM
            # The change raises the spectrum around the season, so a near miss is tried without it.
            if strength * 4 <= self._levels[own] @ shares:
                continue
            periodogram = Periodogram(self._left - change, self._count)
            levels = periodogram.test(self._frequencies)[1]
            if strength > levels[own] @ shares:
                pattern = waves(self.n, frequencies, amplitudes / self._gains[own])
                self.component = self.component + sizes @ curves * pattern
                self._left = self._left - change
                self.periodogram, self._levels = periodogram, levels
                self.changing.append(season)

    def strong_seasons(self) -> list[Season]:
        strong = np.abs(self._amplitudes) ** 2 * self._count / 4 > _WEAKEST * self._levels
        kept = [self._orders[strong & (self._owners == i)] for i in range(len(self.seasons))]
        return [
            Season(season.frequency, tuple(orders.astype(int).tolist()))
            for season, orders in zip(self.seasons, kept, strict=True)
            if orders.size
        ]

    def sizes(self) -> list[tuple[float, float]]:
        """For each season, the root of its summed squared amplitudes, and a standard error."""
        if not self.seasons:
            return []
        gains = np.abs(self._gains) ** 2
        squares = np.abs(self._amplitudes) ** 2 / gains
        variances = np.where(self._alternating, 1, 2) * self._levels / (self._count * gains)
        totals = np.bincount(self._owners, squares)
        errors = np.sqrt(np.bincount(self._owners, squares * variances) / totals)
        return list(zip(np.sqrt(totals).tolist(), errors.tolist(), strict=True))

    def overfit(self) -> Array:
        """Waves as large as the series' own share of these frequencies, which the fit took too."""
        sizes = np.sqrt(np.where(self._alternating, 1, 4) * self._levels / self._count)
        phases = np.exp(1j * np.angle(self._amplitudes))
        return waves(self.n, self._frequencies, sizes * phases / self._gains)

    @property
    def _frequencies(self) -> Array:
        return self._bases[self._owners] * self._orders

    @property
    def _alternating(self) -> Mask:
        return np.abs(self._frequencies - np.pi) < 1e-9

    @property
    def _gains(self) -> np.ndarray:
        return 1 - self._rho * np.exp(-1j * self._frequencies)

    def _component(self) -> Array:
        return waves(self.n, self._frequencies, self._amplitudes / self._gains)

    def _filter(self, series: Array, seen: Mask, residual: Array) -> None:
        pairs = np.append(False, seen[1:] & seen[:-1])
        self._rho, self._used = 0.0, seen
        if pairs.sum() > seen.sum() / 3:
            centred = residual - residual[seen].mean()
            now, before = centred[pairs], centred[:-1][pairs[1:]]
            rho = 2 * (now @ before) / (now @ now + before @ before + 1e-300)
            self._rho, self._used = max(float(rho), -0.9), pairs
        filtered = series - self._rho * np.append(0, series[:-1])
        self._count = int(self._used.sum())
        self._filtered = np.where(self._used, filtered - filtered[self._used].mean(), 0)

    def _solve(self) -> None:
        if not self.seasons:
            self._amplitudes, self._left = np.empty(0, complex), self._filtered
            return
        frequencies = np.append(self._frequencies, 0)
        apart, summed = (
            self._window(each.outer(frequencies, frequencies)) for each in (np.subtract, np.add)
        )
        mixed = (summed - apart).imag
        gram = np.block([[(apart + summed).real, mixed], [mixed.T, (apart - summed).real]]) / 2
        sums = fourier_sums(self._filtered, frequencies)
        # Regular gaps can hide a wave altogether; it is then left at zero.
        parts = np.linalg.lstsq(gram, np.concatenate([sums.real, sums.imag]), 1e-4)[0]
        amplitudes = parts[: frequencies.size] + 1j * parts[frequencies.size :]
        self._amplitudes = amplitudes[:-1]
        self._left = (self._filtered - waves(self.n, frequencies, amplitudes)) * self._used

    def _window(self, frequencies: Array) -> np.ndarray:
        """The sum of exp(-i f t) over the dates in use."""
        if self._count == self.n - 1 and not self._used[0]:
            halves = (frequencies + np.pi) % (2 * np.pi) / 2 - np.pi / 2
            ratio = np.sinc(self._count * halves / np.pi) / np.sinc(halves / np.pi)
            return self._count * ratio * np.exp(-1j * self.n * halves)
        distinct, places = np.unique(frequencies.round(13), return_inverse=True)
        return fourier_sums(self._used.astype(float), distinct)[places].reshape(frequencies.shape)

    def _refine(self) -> Array:
        """Gauss-Newton steps in each season's frequency; returns their standard errors."""
        dates = np.flatnonzero(self._used)
        times, spread = np.arange(self.n) - dates.mean(), dates.var() * dates.size
        levels = Periodogram(self._left, self._count).test(self._frequencies)[1]
        for _ in range(_MOST_STEPS):
            slopes = 1j * self._orders * self._amplitudes * ~self._alternating
            pulls = (slopes * fourier_sums(self._left * times, self._frequencies).conj()).real
            bends = np.bincount(self._owners, np.abs(slopes) ** 2 / levels) * spread / 2 + 1e-300
            steps = np.bincount(self._owners, pulls / levels) / bends
            noise = self._left @ self._left / self._count
            errors = np.sqrt(min(noise / levels.mean(), 1) / bends)
            if (np.abs(steps) <= 0.2 * errors).all():
                break
            self._bases = self._bases + np.clip(steps, -1.5 / self.n, 1.5 / self.n)
            self._solve()
        return errors

    def _round(self, periods: Sequence[float], errors: Array) -> None:
        for i, (base, error) in enumerate(zip(self._bases, errors, strict=True)):
            choices = [(each, _TO_SUGGESTED) for each in periods]
            # A period known only to within a unit is near a whole number by chance.
            if _TO_WHOLE * error * 2 * np.pi / base**2 < 0.25:
                choices.append((max(round(2 * np.pi / base), 2), _TO_WHOLE))
            for period, reach in choices:
                if abs(2 * np.pi / period - base) <= min(reach * error + 1e-12, np.pi / self.n):
                    self._bases[i] = 2 * np.pi / period
                    break
            self.seasons[i] = Season(float(self._bases[i]), self.seasons[i].harmonics)
        self._solve()
