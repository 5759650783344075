"""A best-first search over trends and sets of level shifts."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ljk_core.adjustment.level.jumps import Jumps
from ljk_core.adjustment.level.regression import SHIFT_SPREAD, Level, Regression
from ljk_core.adjustment.level.shapes import Shape
from ljk_core.adjustment.level.steps import Scanner
from ljk_core.adjustment.spectra.background import Background
from ljk_core.adjustment.spectra.gaps import Mask
from ljk_core.data.arrays import Array

MAX_SHIFTS = 40
# The prior probability of any shift. After a first, each further one is nearly as likely as not,
# so a level that has moved before needs less evidence.
_SHIFT_PRIOR, _FURTHER_SHIFT = 0.25, 0.7
# Shifts hide one another, so the search goes on from sets this far behind in log-probability.
_PATIENCE, _FRUITLESS = 5.0, 4
# Only sets this near the best have other degrees tried, and terms dropped that are not certain.
_LEADING, _CERTAIN = 1.0, 6.0
# Spectra that differ by less than this in the logarithm share a scan.
_SAME_SPECTRUM = 0.5
# A fit that ends this far from the spectrum it started with is done again.
_POOR_START, _MOST_FITS = 4.0, 5
_VALUES_A_TERM = 8
# Slow waves this many times stronger than the fast ones imply may hide many terms at once.
_EXCESS, _LEAP_DEGREE = 3.0, 6


class Setting(NamedTuple):
    """`fill` does to a column's gaps what was done to those of the series."""

    series: Array
    seen: Mask
    fill: Callable[[Array], Array]
    jumps: Jumps

    @property
    def most_terms(self) -> int:
        return int(self.seen.sum()) // _VALUES_A_TERM


class BestFirst:
    """Among the trends of one shape, each with any shifts."""

    def __init__(
        self, setting: Setting, shape: Shape, start: Background, dates: Sequence[int]
    ) -> None:
        series, seen, fill, self._jumps = setting
        self._regression, self._priors = Regression(series, shape, start, fill), shape.priors
        self._n, self._seen, self._most_terms = series.size, seen, setting.most_terms
        self._scanners: list[Scanner] = []
        self._tried: set[tuple[int, tuple[int, ...]]] = set()
        self._waiting: set[tuple[int, int]] = set()
        # By degree and number of shifts.
        self.found: dict[tuple[int, int], tuple[float, Level]] = {}
        for each in ((), dates):
            self._try(min(self._priors), each, start)

    @property
    def coefficients(self) -> Array:
        return self._regression.column(0)

    def run(self, to_beat: float = -math.inf) -> None:
        fruitless, best = 0, self.best()[0]
        while self._waiting and fruitless < _FRUITLESS:
            key = max(sorted(self._waiting), key=lambda each: self.found[each][0])
            log, level = self.found[key]
            if log < max(best, to_beat) - _PATIENCE:
                break
            self._waiting.remove(key)
            self._expand(level, best - log)
            last, best = best, self.best()[0]
            fruitless = 0 if best > last + 0.1 else fruitless + 1

    def leap(self) -> None:
        """Try many terms at once, as found if the slow waves had only the fast ones' memory."""
        level = self.best()[1]
        near, log_sines = level.background, level.background.family.pools.log_sines
        fast = log_sines > math.log(0.6)
        slope = np.cov(log_sines[fast], near.log_weights[fast])[0]
        line = np.clip(slope[1] / slope[0], 0, None) * (log_sines - log_sines[fast].mean())
        log_weights = np.maximum(line + near.log_weights[fast].mean(), near.log_weights)
        if (log_weights - near.log_weights)[:8].mean() < math.log(_EXCESS):
            return
        near = dataclasses.replace(near, log_weights=log_weights)
        self._try(_LEAP_DEGREE, (), near)
        scanner, dates = self._scanner(near), list(level.dates)
        ridge = np.append(level.ridge[: level.degree], np.full(MAX_SHIFTS + 1, _ridge(near)))
        while len(dates) < min(MAX_SHIFTS, self._most_terms - level.degree):
            own = ridge[: level.degree + len(dates) + 1]
            date, gain = scanner.best_addition(level.degree, dates, own, self._jumps.handicaps)
            if gain < math.log(self._n / (len(dates) + 1)) - 3:
                break
            dates = sorted([*dates, date])
        if len(dates) > len(level.dates):
            dates = scanner.settle(level.degree, dates, ridge[: level.degree + len(dates)])[0]
            self._try(level.degree, dates, near)

    def best(self) -> tuple[float, Level]:
        return max(self.found.values(), key=lambda each: each[0])

    def _expand(self, level: Level, log_behind: float) -> None:
        degree, dates, near = level.degree, level.dates, level.background
        if len(dates) < MAX_SHIFTS:
            ridge = np.append(level.ridge, _ridge(near))
            date, gain = self._scanner(near).best_addition(
                degree, dates, ridge, self._jumps.handicaps
            )
            if gain > -math.inf:
                self._try(degree, sorted([*dates, date]), near)
        if log_behind > _LEADING:
            return
        # A symmetric curve gains nothing from the next degree, only from the one after.
        for other in [each for each in self._priors if each > degree][: 1 + (log_behind == 0)]:
            self._try(other, dates, near)
        scores = np.abs(level.scores)
        lower = [each for each in self._priors if each < degree]
        if lower and scores[degree - 1] < _CERTAIN:
            self._try(lower[-1], dates, near)
        if dates and scores[degree:].min() < _CERTAIN:
            self._try(degree, np.delete(dates, scores[degree:].argmin()).tolist(), near)

    def _try(self, degree: int, dates: Sequence[int], near: Background) -> None:
        if (degree, tuple(dates)) in self._tried or degree + len(dates) > self._most_terms:
            return
        self._tried.add((degree, tuple(dates)))
        for _ in range(_MOST_FITS):
            level = self._regression.fit(degree, dates, near)
            last, near = near, level.background
            if np.abs(near.log_weights - last.log_weights).max() < _POOR_START:
                break
        log = math.log(self._priors[degree]) + self._log_prior(len(dates))
        if dates:
            moved, log_widths = self._scanner(level.background).settle(degree, dates, level.ridge)
            if moved != list(dates):
                self._tried.add((degree, tuple(moved)))
                # The scan knows one spectrum and no gaps, so its move may be for the worse.
                other = self._regression.fit(degree, moved, level.background)
                level = max(level, other, key=lambda each: each.background.log_evidence)
            log += log_widths.sum() - self._jumps.discount(level.dates, level.scores[degree:])
        log += level.background.log_evidence
        key = degree, len(dates)
        if key not in self.found or log > self.found[key][0] + 0.1:
            self.found[key] = log, level
            self._waiting.add(key)

    def _log_prior(self, count: int) -> float:
        """Of one set of dates."""
        if not count:
            return math.log(1 - _SHIFT_PRIOR)
        chance = _SHIFT_PRIOR * (1 - _FURTHER_SHIFT) * _FURTHER_SHIFT ** (count - 1)
        return math.log(chance) + math.lgamma(count + 1) - count * math.log(self._seen.sum())

    def _scanner(self, background: Background) -> Scanner:
        for each in reversed(self._scanners):
            apart = np.abs(each.background.log_weights - background.log_weights)
            if apart.max() < _SAME_SPECTRUM and apart[-10:].mean() < _SAME_SPECTRUM / 10:
                return each
        scanner = Scanner(self._regression.column, background, self._seen)
        self._scanners = [*self._scanners[-2:], scanner]
        return scanner


def _ridge(background: Background) -> float:
    """The prior precision of a shift of ordinary size."""
    return 1 / (SHIFT_SPREAD**2 * background.variance)
