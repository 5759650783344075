"""The trends and level shifts that a series may have: polynomials first, then other shapes."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ljk_core.adjustment.level.best_first import BestFirst, Setting
from ljk_core.adjustment.level.jumps import Jumps
from ljk_core.adjustment.level.placing import placed, promising_shapes
from ljk_core.adjustment.level.regression import Level, Regression
from ljk_core.adjustment.level.shapes import Shape
from ljk_core.adjustment.spectra.background import Background, fit_background
from ljk_core.adjustment.spectra.gaps import Mask, expected
from ljk_core.data.arrays import Array

# Where the spectrum near zero is below this share of the innovations' variance, the two end
# values leak more into the slowest waves than the rest puts there, and would pass for shifts.
_HOLLOW = 0.3
# A shape is moved so many times at most, and not at all from this far behind in log-probability.
_PLACINGS, _OUT_OF_PLACE = 4, 3.0


def find_levels(
    series: Array,
    start: Background,
    seen: Mask,
    fill: Callable[[Array], Array] = np.asarray,
    hints: Sequence[int] = (),
) -> list[tuple[float, Level]]:
    """The best set of each size that was tried, with its probability; the likeliest first.

    `hints` are dates of shifts to try all at once.
    """
    if _is_hollow(start):
        ends, gaps_filled = np.isin(np.arange(series.size), (0, series.size - 1)), fill
        ends_filled = partial(expected, holes=ends, weights=start.weights, tolerance=1e-8)
        series, fill = ends_filled(series), lambda column: ends_filled(gaps_filled(column))
    setting = Setting(series, seen, fill, Jumps(series, seen))
    search = BestFirst(setting, Shape(), start, hints)
    search.run()
    search.leap()
    search.run()
    best = search.best()[1]
    if _is_hollow(best.background) and not _is_hollow(start):
        return find_levels(series, best.background, seen, fill, hints)
    found = [*search.found.values()]
    for shape in promising_shapes(search.coefficients, best):
        if max(shape.priors) + len(best.dates) <= setting.most_terms:
            found += _with_shape(setting, shape, best, max(log for log, _ in found))
    ranked = sorted(found, key=lambda each: -each[0])
    masses = np.exp([log - ranked[0][0] for log, _ in ranked])
    return [(float(m), level) for m, (_, level) in zip(masses / masses.sum(), ranked, strict=True)]


def _is_hollow(background: Background) -> bool:
    return bool(-background.log_weights[:8].mean() < math.log(_HOLLOW * background.variance))


def _with_shape(
    setting: Setting, shape: Shape, start: Level, to_beat: float
) -> list[tuple[float, Level]]:
    """What a search with another shape finds, as that shape is moved into place."""
    series, _, fill, _ = setting
    rough = Regression(series, shape, start.background, fill)
    level = rough.fit(min(shape.priors), start.dates, start.background)
    # A wave left in the series makes every spectrum fit loosely, so the start is without it.
    level = dataclasses.replace(level, background=fit_background(series - fill(level.curve())))
    shape = placed(level, rough.column(0), fill)[0]
    for _ in range(_PLACINGS):
        search = BestFirst(setting, shape, level.background, level.dates)
        search.run(to_beat - _OUT_OF_PLACE)
        log, level = search.best()
        if log < to_beat - _OUT_OF_PLACE:
            return []
        shape, log_share = placed(level, search.coefficients, fill)
        reach = math.exp(log_share / len(shape.places)) * (shape.bounds[1] - shape.bounds[0])
        if np.abs(np.subtract(shape.places, level.shape.places)).max() < reach / 2:
            break
    return [(log + log_share, level) for log, level in search.found.values()]
