"""Single values that neither the memory nor the series' own tails can explain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ljk_core.adjustment.gross import changes_and_limit
from ljk_core.adjustment.spectra.background import Background, fit_background
from ljk_core.adjustment.spectra.cosines import cosine_sums, restore, transform
from ljk_core.adjustment.spectra.gaps import Mask, expected
from ljk_core.adjustment.tails import SMALLEST_OUTLIER, Tails, local_scale, robust_scale
from ljk_core.data.arrays import Array

_MOST_PASSES = 8
_SUSPECT_FROM = 0.1
_ECHO = 0.1
# Student t with 4 degrees of freedom puts its largest value this far past the next once in 40.
_LONE = 2.5
# A replacement is good enough if its squared score is below this.
_SETTLED = 0.2
# An outlier disturbs the scores of this many values on each side.
_REACH = 3


@dataclass(frozen=True)
class Outliers:
    flagged: Mask
    suspected: Mask
    # The series with the flagged values replaced, and its background.
    cleaned: Array
    background: Background
    # How far each value of `cleaned` is from what the others predict, and the standard error.
    surprises: Array
    std_errs: Array


def find_outliers(series: Array, judged: Mask, mended: Array | None = None) -> Outliers:
    """Only the `judged` values can be outliers, and only they show how heavy the tails are.

    `mended` is the series with the outliers of an earlier search replaced.
    """
    cleaned = _despiked(series, judged) if mended is None else mended
    flagged, background = cleaned != series, fit_background(cleaned)
    if mended is None:
        # The mirror image of a trend not yet found has a corner, which looks like an outlier.
        judged = judged & (flagged | np.pad(np.ones(series.size - 2 * _REACH, bool), _REACH))
    for passes_left in range(_MOST_PASSES, -1, -1):
        weights = background.weights
        pulls, sums = restore(weights * transform(cleaned)), cosine_sums(weights)
        precisions = sums[0] + sums[1::2]
        # With the others in place, a flagged value's score is its distance from its replacement.
        scores = (pulls + precisions * (series - cleaned)) / np.sqrt(precisions)
        # The transform mirrors the series at its ends, which overstates what is known there.
        for ends in (slice(_REACH), slice(-_REACH, None)):
            scores[ends] /= np.sqrt(np.maximum(precisions[ends] * background.variance, 1))
        chances = _chances(scores, judged)
        fresh = (chances > _SUSPECT_FROM) & ~flagged
        if fresh.any():
            fresh &= _peaks(np.abs(scores) * ~flagged) & ~_steps(pulls, precisions, background)
        chosen = (flagged | fresh) & (chances > 0.5)
        settled = (pulls[flagged] ** 2 < _SETTLED * precisions[flagged]).all()
        if not passes_left or (settled and (chosen == flagged).all()):
            break
        flagged = chosen
        cleaned = expected(series, flagged, weights) if flagged.any() else series
        background = fit_background(cleaned)
    std_errs = precisions**-0.5
    return Outliers(flagged, fresh & ~flagged, cleaned, background, pulls / precisions, std_errs)


def _despiked(series: Array, judged: Mask) -> Array:
    """A start: gross values at the median around them. A run of them would mask one another."""
    if judged.sum() <= 4 * _REACH:
        return series
    changes, drift, limit = changes_and_limit(series, judged)
    offsets = np.arange(-_REACH, _REACH + 1)
    near = np.flatnonzero(np.abs(changes) > limit)[:, None] + offsets
    near = np.unique(np.clip(near, 0, series.size - 1))
    centres = np.clip(near, _REACH, series.size - 1 - _REACH)
    medians = np.median(series[centres[:, None] + offsets] - drift * offsets, axis=1)
    medians += drift * (near - centres)
    gross = judged[near] & (np.abs(series[near] - medians) > limit)
    cleaned = series.copy()
    cleaned[near[gross]] = medians[gross]
    return cleaned


def _chances(scores: Array, judged: Mask) -> Array:
    """The probability that each value is an outlier."""
    chances, sample = np.zeros(scores.size), scores[judged]
    if sample.size > 4 * _REACH:
        sample = sample / robust_scale(sample)
        if np.abs(sample).max() > SMALLEST_OUTLIER:
            lone = _lone_extreme(np.abs(sample))
            sample /= local_scale(sample)
            far = np.flatnonzero(np.abs(sample) > SMALLEST_OUTLIER)
            chances[np.flatnonzero(judged)[far]] = Tails(sample).outlier_probability(sample[far])
            chances[np.flatnonzero(judged)[lone]] = 1
    return chances


def _lone_extreme(sizes: Array) -> list[int]:
    """The largest score, if it dwarfs all others: a typo, even in a heavy-tailed series."""
    at = int(sizes.argmax())
    others = np.delete(sizes, slice(max(at - _REACH, 0), at + _REACH + 1))
    return [at] if sizes[at] > _LONE * max(others.max(), SMALLEST_OUTLIER) else []


def _peaks(sizes: Array) -> Mask:
    padded = np.pad(sizes, _REACH)
    shifted = [padded[i : i + sizes.size] for i in range(2 * _REACH + 1)]
    return sizes >= np.maximum.reduce(shifted)


def _steps(pulls: Array, precisions: Array, background: Background) -> Mask:
    """Where a level shift, just before or after, fits better than an outlier.

    Or where the score may be an echo of a far larger shift, which must be taken off first.
    """
    sums = cosine_sums(background.weights / background.family.pools.sines**2)
    fits = np.cumsum(pulls)[:-1] ** 2 / (sums[0] - sums[2:-1:2])
    # At either end the two are the same thing.
    fits[[0, -1]] = 0
    beside = np.maximum(np.append(0, fits), np.append(fits, 0))
    return np.maximum(beside, _ECHO * fits.max()) > pulls**2 / precisions
