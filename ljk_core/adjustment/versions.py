"""The rival adjustments of a series, for an estimator that allows for the choice among them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ljk_core.adjustment.found import Found
from ljk_core.adjustment.level.regression import Level
from ljk_core.adjustment.spectra.gaps import draw
from ljk_core.data.arrays import Array
from ljk_core.errors import InputError

_MOST_VERSIONS = 3
# A set of terms gets a version of its own if it has this probability, and if this share of its
# posterior for d lies outside that of every other version.
_LEAST_PROBABILITY, _APART = 0.01, 0.4
# Probabilities of d below this are too rough to take a ratio of.
_FLOOR = 1e-3
_DRAWS = 4
# So few replaced values, as a share of all, leave the spectrum as it was.
_FEW_HOLES = 0.005


@dataclass(frozen=True)
class Version:
    """One way to adjust a series.

    Attributes:
        probability: That the terms are these, or others that say the same about d.
        shifted: The probability, within this version, that the level shifts.
        trended: The same for a trend.
        rows: The adjusted series, in units of its own; several if its holes were drawn.
        d: A grid of d.
        factors: What to multiply a posterior density by at each of those d, because the terms
            were estimated and not known.
    """

    probability: float
    shifted: float
    trended: float
    rows: Array
    d: Array
    factors: Array


def versions(found: Found) -> list[Version]:
    """The likeliest first."""
    if np.nanmin(found.adjusted) == np.nanmax(found.adjusted):
        raise InputError(
            "Nothing random is left once the series' trend, seasons, level shifts and outliers "
            "are taken off, so d is undefined. Check that the right column was chosen."
        )
    levels = found.search.levels
    chances = np.array([chance for chance, _ in levels])
    marginals = np.array([level.background.marginal for _, level in levels])
    kinds = np.array([(bool(level.dates), bool(level.degree)) for _, level in levels])
    leaders = [0]
    while True:
        apart = np.abs(marginals[:, None] - marginals[leaders]).sum(axis=2) / 2
        loose = chances * (apart.min(axis=1) > _APART)
        if len(leaders) == _MOST_VERSIONS or loose.sum() < _LEAST_PROBABILITY:
            break
        leaders.append(int(loose.argmax()))
    result = []
    for group, leader in enumerate(leaders):
        own, level = chances * (apart.argmin(axis=1) == group), levels[leader][1]
        share = own / own.sum()
        factors = (share @ marginals + _FLOOR) / (level.if_known().marginal + _FLOOR)
        grid = level.background.family.grid
        shifted, trended = np.minimum(share @ kinds, 1).tolist()
        rows = _rows(found, level)
        result.append(Version(float(own.sum()), shifted, trended, rows, grid, factors))
    return result


def _rows(found: Found, level: Level) -> Array:
    search, gaps = found.search, ~found.seen
    series = search.mended - search.seasons.component + search.seasons.overfit() - level.curve()
    holes = gaps | search.outliers.flagged
    if not gaps.any() and holes.mean() <= _FEW_HOLES:
        return series[None]
    weights = level.background.weights
    return np.array([draw(series, holes, weights, 100 + seed) for seed in range(_DRAWS)])
