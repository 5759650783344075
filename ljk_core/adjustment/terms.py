"""What the search reports."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ljk_core.adjustment.level.regression import Level
from ljk_core.adjustment.level.shapes import Broken, Wave
from ljk_core.adjustment.seasonal.harmonics import SeasonFit

Kind = Literal["trend", "season", "shift", "outlier"]


@dataclass(frozen=True)
class Term:
    """One term, in the series' own units."""

    kind: Kind
    # A season's period. Otherwise a position: an outlier's, the first at a shift's new level,
    # and 0 for the trend.
    at: float
    # A trend's change between its lowest and highest points, a season's amplitude, a shift's
    # height, or an outlier's distance from the value expected.
    size: float
    std_err: float
    # A trend's degree, or the number of sinusoids in a season.
    parts: int = 1
    # For a trend: the period if it is a slow wave, and the positions at which its slope changes.
    period: float | None = None
    bends: tuple[int, ...] = ()
    # For a season: whether its amplitude changes over time.
    changes: bool = False
    # For an outlier: its value, if that seems to be a code for missing data.
    code: float | None = None


def trend_terms(level: Level, scale: float) -> list[Term]:
    degree = level.degree
    if not degree:
        return []
    shape, times = level.shape, np.linspace(0, 1, 401)
    columns = np.column_stack([shape.curve(k + 1, times) for k in range(degree)])
    curve = columns @ level.sizes[:degree]
    first, last = sorted([curve.argmin(), curve.argmax()])
    change = scale * (columns[last] - columns[first])
    unit = change / scale
    error = scale * np.sqrt(unit @ level.covariance[:degree, :degree] @ unit)
    span = level.background.family.pools.n - 1
    period = span / shape.places[0] if isinstance(shape, Wave) else None
    bends = tuple(round(span * each) for each in shape.places if isinstance(shape, Broken))
    size = float(change @ level.sizes[:degree])
    return [Term("trend", 0, size, float(error), degree, period, bends)]


def shift_terms(level: Level, scale: float) -> list[Term]:
    sizes, errors = level.sizes[level.degree :], np.sqrt(np.diag(level.covariance))[level.degree :]
    return [
        Term("shift", date, float(scale * size), float(scale * error))
        for date, size, error in zip(level.dates, sizes, errors, strict=True)
    ]


def season_terms(fit: SeasonFit, scale: float) -> list[Term]:
    terms = [
        Term(
            "season",
            round(each.period, 10),
            scale * size,
            scale * error,
            len(each.harmonics),
            changes=each in fit.changing,
        )
        for each, (size, error) in zip(fit.seasons, fit.sizes(), strict=True)
    ]
    return sorted(terms, key=lambda term: term.at)
