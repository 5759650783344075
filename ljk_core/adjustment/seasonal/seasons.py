"""Fixed seasonal patterns: a period, whole or not, with some of its harmonics."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ljk_core.adjustment.seasonal.harmonics import Season, SeasonFit
from ljk_core.adjustment.spectra.gaps import Mask
from ljk_core.data.arrays import Array

MAX_SINUSOIDS = 150
# The chance of a false season: at an unknown period, and at each period that the dates suggest.
_FALSE_ANYWHERE, _FALSE_SUGGESTED = 0.01, 0.004
# Once a period is known, its harmonic h is taken at a p-value of this over h.
_FALSE_HARMONIC = 0.03
# Slower waves than these, in cycles over the whole series, are left to the trend.
_FEWEST_CYCLES, _FEWEST_SUGGESTED_CYCLES = 3.0, 2.0
_MOST_PASSES = 16


def find_seasons(series: Array, seen: Mask, periods: Sequence[float]) -> SeasonFit:
    n = series.size
    periods = sorted(each for each in periods if 2 <= each <= n / _FEWEST_SUGGESTED_CYCLES)
    fit = SeasonFit(series, seen, [], periods)
    for _ in range(_MOST_PASSES):
        seasons = _extended(fit, periods) or _with_new_period(fit)
        if not seasons or sum(len(each.harmonics) for each in seasons) > MAX_SINUSOIDS:
            break
        fit = SeasonFit(series, seen, seasons, periods, fit.component)
    strong = fit.strong_seasons()
    return fit if strong == fit.seasons else SeasonFit(series, seen, strong, periods, fit.component)


def _extended(fit: SeasonFit, periods: Sequence[float]) -> list[Season] | None:
    """The seasons with what needs little evidence added: harmonics, and suggested periods."""
    seasons = [_with_fundamental(fit, each, periods) for each in fit.seasons]
    seasons = _merged(seasons, fit.n, periods)
    held = len(seasons)
    for period in periods:
        if _is_free(fit, np.array([2 * np.pi / period]), seasons, fundamentals=True)[0]:
            seasons.append(Season(2 * np.pi / period, ()))
    for i, season in enumerate(seasons):
        orders: np.ndarray = np.arange(
            1, min(int(np.pi / season.frequency + 1e-9), 4 * MAX_SINUSOIDS) + 1
        )
        orders = orders[_is_free(fit, orders * season.frequency, seasons)]
        evidence = fit.periodogram.test(orders * season.frequency)[0]
        if i < held or (evidence > np.log(orders**2 / _FALSE_SUGGESTED)).any():
            # Past the first few, the chances of a false harmonic must have a small sum.
            margins = evidence - np.log(np.maximum(orders, orders**2 / 6) / _FALSE_HARMONIC)
            room = MAX_SINUSOIDS - sum(len(each.harmonics) for each in seasons)
            added = orders[np.argsort(-margins)[: min(room, (margins > 0).sum())]].tolist()
            seasons[i] = Season(season.frequency, tuple(sorted([*season.harmonics, *added])))
    seasons = [each for each in seasons if each.harmonics]
    return seasons if set(seasons) != set(fit.seasons) else None


def _with_fundamental(fit: SeasonFit, season: Season, periods: Sequence[float]) -> Season:
    """The strongest wave of a pattern, which is found first, may be one of its harmonics."""
    divisors = np.arange(2, min(int(fit.n / season.period / _FEWEST_CYCLES), MAX_SINUSOIDS) + 1)
    divisors = divisors[_is_free(fit, season.frequency / divisors, fit.seasons)]
    evidence = fit.periodogram.test(season.frequency / divisors)[0]
    passed = divisors[evidence > np.log(divisors**2 / _FALSE_SUGGESTED)].tolist()
    if not passed or _is_own(season, passed[0], periods):
        return season
    return Season(season.frequency / passed[0], (1, *(passed[0] * h for h in season.harmonics)))


def _merged(seasons: Sequence[Season], n: int, periods: Sequence[float]) -> list[Season]:
    """Seasons that have turned out to be harmonics of a slower one join it."""
    kept: list[Season] = []
    for season in sorted(seasons, key=lambda each: each.frequency):
        for i, slower in enumerate(kept):
            order = round(season.frequency / slower.frequency)
            apart = abs(order * slower.frequency - season.frequency) * season.harmonics[-1]
            if apart < 1 / n and not _is_own(season, order, periods):
                joined = {*slower.harmonics, *(order * h for h in season.harmonics)}
                kept[i] = Season(slower.frequency, tuple(sorted(joined)))
                break
        else:
            kept.append(season)
    return kept[::-1]


def _is_own(season: Season, order: int, periods: Sequence[float]) -> bool:
    """A day is a season of its own, not the seventh harmonic of a week."""
    whole = season.period > 4.5 and math.isclose(season.period, round(season.period))
    return (whole and order > 4) or any(math.isclose(season.period, each) for each in periods)


def _with_new_period(fit: SeasonFit) -> list[Season] | None:
    peaks = fit.periodogram.peaks(_FEWEST_CYCLES * 2 * np.pi / fit.n)
    # So near the Nyquist frequency, a wave cannot be told from its mirror image.
    peaks[peaks > np.pi * (1 - 1 / fit.n)] = np.pi
    evidence, levels = fit.periodogram.test(peaks)
    # The fine grid holds about 2 n independent chances.
    passed = evidence > np.log(2 * fit.n / _FALSE_ANYWHERE)
    passed[passed] = _is_free(fit, peaks[passed], fit.seasons)
    if not passed.any():
        return None
    # The largest goes first, for the others may be its echoes in the pattern of the gaps.
    strongest = np.argmax(passed * levels * np.expm1(evidence / 15))
    return [*fit.seasons, Season(float(peaks[strongest]), (1,))]


def _is_free(
    fit: SeasonFit, frequencies: Array, seasons: Sequence[Season], fundamentals: bool = False
) -> Mask:
    """Whether each frequency can be told from those in use."""
    used = [
        each.frequency * h for each in seasons for h in ((1,) if fundamentals else each.harmonics)
    ]
    apart = np.abs(np.subtract.outer(frequencies, used))
    return apart.min(axis=1, initial=np.inf) > 1.5 * np.pi / fit.n
