"""Seasons, outliers and the level in turn, each given the others, until nothing moves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ljk_core.adjustment.background import Background, family_for
from ljk_core.adjustment.cosines import transform
from ljk_core.adjustment.gaps import Mask, bridge, complete, expected, interpolate
from ljk_core.adjustment.harmonics import SeasonFit
from ljk_core.adjustment.levels import find_levels
from ljk_core.adjustment.outliers import Outliers, find_outliers
from ljk_core.adjustment.regression import Level
from ljk_core.adjustment.seasons import find_seasons
from ljk_core.data.arrays import Array

# A trace of noise, as a share of the series' spread, gives an exact line or wave a background.
DITHER = 1e-7
_MOST_ROUNDS = 4
# A trend or shifts are reported if the probability of having neither is below this.
_REPORT_BELOW = 0.25
# The level is not sought again for a change in the series with a chi-square below this.
_NO_CHANGE = 3.0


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
    n, gaps = values.size, ~seen
    values = values + DITHER * np.random.default_rng(0).standard_normal(n)
    family, judged = family_for(n), _untied(values, seen)
    mended, curve, holes = values, np.zeros(n), gaps
    levels: list[tuple[float, Level]] = []
    searched = curve
    for round_ in range(_MOST_ROUNDS):
        seasons = find_seasons(mended - curve, seen, periods)
        rest = values - seasons.component - curve
        fill: Callable[[Array], Array] = np.asarray
        if gaps.any() and not levels:
            rest, fill = bridge(rest, gaps), partial(interpolate, holes=gaps)
        elif gaps.any():
            filled, background = complete(rest, holes, _reported(levels).background)
            rest[gaps] = filled[gaps]
            fill = partial(expected, holes=gaps, weights=background.weights, tolerance=1e-5)
        outliers = find_outliers(rest, family.fit(rest), judged)
        holes = gaps | outliers.flagged
        mended = np.where(outliers.flagged, outliers.cleaned + seasons.component + curve, values)
        series = outliers.cleaned + fill(curve)
        if (
            levels
            and seen.all()
            and _same(series - searched, _reported(levels), outliers.background)
        ):
            break
        searched, last = series, _reported(levels) if levels else None
        levels = find_levels(series, outliers.background, seen, fill)
        level = _reported(levels)
        curve = level.trend() + level.shifts()
        if gaps.any():
            if last and (round_ > 1 or level.sizes.size == last.sizes.size):
                break
        elif not round_ and not level.sizes.size and not outliers.flagged.any():
            break
    return Search(seasons, outliers, levels, _reported(levels), mended)


def _reported(levels: list[tuple[float, Level]]) -> Level:
    chance, plain = next(each for each in levels if not each[1].sizes.size)
    return plain if chance >= _REPORT_BELOW else levels[0][1]


def _same(change: Array, level: Level, background: Background) -> bool:
    moved = level.background.weights @ transform(change) ** 2
    return bool(moved < _NO_CHANGE and level.background.firmness == background.firmness)


def _untied(values: Array, seen: Mask) -> Mask:
    """Where most values are one and the same, as with rainfall, only the others show the tails."""
    apart = seen & (np.abs(values) > 10 * DITHER)
    return apart if apart.sum() < seen.sum() / 2 else seen
