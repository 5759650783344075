"""Seasons, outliers and the level in turn, each given the others, until nothing moves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ljk_core.adjustment.gross import gross_stretches
from ljk_core.adjustment.level.levels import find_levels
from ljk_core.adjustment.level.regression import Level
from ljk_core.adjustment.outliers import Outliers, find_outliers
from ljk_core.adjustment.seasonal.harmonics import SeasonFit
from ljk_core.adjustment.seasonal.seasons import find_seasons
from ljk_core.adjustment.spectra.background import Background
from ljk_core.adjustment.spectra.cosines import pools_for, transform
from ljk_core.adjustment.spectra.gaps import Mask, complete, expected, interpolate
from ljk_core.adjustment.tails import rough_median
from ljk_core.data.arrays import Array

# A trace of noise, as a share of the series' spread, gives an exact line or wave a background.
DITHER = 1e-7
_MOST_ROUNDS = 4
# A trend or shifts are reported if the probability of having neither is below this.
_REPORT_BELOW = 0.4
# The report is then of the fewest terms that are at least this likely beside the likeliest.
_NEAR = 0.3
# The level is not sought again for a change in the series with a chi-square below this.
_NO_CHANGE = 3.0
# So few values that differ from all the rest are outliers, not a kind of their own.
_STRAY = 3


@dataclass(frozen=True)
class Search:
    seasons: SeasonFit
    outliers: Outliers
    # Each trend and set of shifts with its probability, and the one to report.
    levels: list[tuple[float, Level]]
    level: Level
    # The series with its outliers replaced.
    mended: Array


def search(values: Array, seen: Mask, periods: Sequence[float]) -> Search:
    """`values` have a spread near one, and any finite number where they are not `seen`."""
    judged = _untied(values, seen)
    values = values + DITHER * np.random.default_rng(0).standard_normal(values.size)
    if not seen.all():
        return _search_with_gaps(values, seen, judged, periods)
    dates, curve = _rough_level(values, seen)
    mended, searched = values, values
    levels: list[tuple[float, Level]] = []
    for _ in range(_MOST_ROUNDS):
        seasons = find_seasons(mended - curve, seen, periods)
        fitted = seasons.component + curve
        outliers = find_outliers(values - fitted, judged, mended - fitted if levels else None)
        series = outliers.cleaned + curve
        mended = np.where(outliers.flagged, series + seasons.component, values)
        if levels and _same(series - searched, _reported(levels), outliers.background):
            break
        searched, levels = series, find_levels(series, outliers.background, seen, hints=dates)
        curve = _reported(levels).curve()
        if not curve.any() and not outliers.flagged.any() and not dates:
            break
    return Search(seasons, outliers, levels, _reported(levels), mended)


def _search_with_gaps(values: Array, seen: Mask, judged: Mask, periods: Sequence[float]) -> Search:
    """The gaps are drawn given the terms, and the terms are found given the draws."""
    gaps, holes, mended = ~seen, ~seen, values.copy()
    dates, curve = _rough_level(values, seen)
    # Draws made before any term is known would take on its trace and hide it. So the start
    # is from the series with its gaps closed up.
    fitted = curve + find_seasons(values - curve, seen, periods).component
    outliers = find_outliers((values - fitted)[seen], judged[seen])
    level = _reported(find_levels(outliers.cleaned, outliers.background, seen[seen]))
    mended[seen], holes[seen] = outliers.cleaned + fitted[seen], outliers.flagged
    curve[seen] += level.curve()
    curve = interpolate(curve, gaps)
    pools, closed = pools_for(values.size), level.background
    weights = pools.spread(
        np.interp(pools.log_sines, closed.family.pools.log_sines, closed.log_weights)
    )
    for _ in range(_MOST_ROUNDS - 1):
        seasons = find_seasons(mended - curve, seen, periods)
        rest = values - seasons.component - curve
        filled, weights = complete(rest, holes, weights)
        fill = partial(expected, holes=gaps, weights=weights, tolerance=1e-5)
        outliers = find_outliers(np.where(gaps, filled, rest), judged, filled)
        mended = np.where(outliers.flagged, outliers.cleaned + curve + seasons.component, values)
        levels = find_levels(outliers.cleaned + fill(curve), outliers.background, seen, fill, dates)
        before = level.degree, len(level.dates), holes.sum()
        level, holes = _reported(levels), gaps | outliers.flagged
        curve = level.curve()
        if before == (level.degree, len(level.dates), holes.sum()):
            break
    return Search(seasons, outliers, levels, level, mended)


def _rough_level(values: Array, seen: Mask) -> tuple[list[int], Array]:
    """A start: gross steps, and a line through the medians of the first and last thirds."""
    times = np.flatnonzero(seen)
    dates, steps = gross_stretches(values[times])
    steps = steps[np.maximum(np.cumsum(seen) - 1, 0)]
    first, _, last = np.array_split(times, 3)
    rise = rough_median(values[last] - steps[last]) - rough_median(values[first] - steps[first])
    line = np.arange(values.size) * (rise / (rough_median(last) - rough_median(first)))
    return times[dates].tolist(), line + steps


def _reported(levels: list[tuple[float, Level]]) -> Level:
    # Shifts too small to date can stand in for a trend or a shift, but cannot be taken off.
    chances = np.array([p * (lv.background.share_unaided() if lv.dates else 1) for p, lv in levels])
    terms = np.array([level.sizes.size for _, level in levels])
    if chances[terms == 0].sum() >= _REPORT_BELOW * chances.sum():
        return levels[terms.argmin()][1]
    chances[terms == 0] = 0
    near = np.flatnonzero(chances >= _NEAR * chances.max())
    return levels[min(near, key=lambda i: (terms[i], -chances[i]))][1]


def _same(change: Array, level: Level, background: Background) -> bool:
    moved = level.background.weights @ transform(change) ** 2
    return bool(moved < _NO_CHANGE and level.background.firmness == background.firmness)


def _untied(values: Array, seen: Mask) -> Mask:
    """Where most values are one and the same, as with rainfall, only the others show the tails."""
    apart = seen & (values != 0)
    return apart if _STRAY < apart.sum() < seen.sum() / 2 else seen
