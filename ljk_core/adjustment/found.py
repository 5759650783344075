"""`find_terms`: the search's result in the series' own units, without pandas."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ljk_core.adjustment.gross import missing_codes
from ljk_core.adjustment.search import DITHER, Search, search
from ljk_core.adjustment.spectra.gaps import Mask, expected
from ljk_core.adjustment.tails import robust_scale
from ljk_core.adjustment.terms import Kind, Term, season_terms, shift_terms, trend_terms
from ljk_core.data.arrays import Array

FEWEST_VALUES = 16
# A further trend or shift is suspected from this probability on.
_SUSPECT_FROM = 0.1
# Squares of standardised values must stay finite.
_FARTHEST = 1e100
_NOTHING_LEFT = 20


@dataclass(frozen=True)
class Found:
    terms: list[Term]
    # What each kind that was found adds to the series. Only the outliers' changes its mean.
    components: dict[Kind, Array]
    # The series without them; NaN where it was missing.
    adjusted: Array
    # A rough d for the adjusted series, from the models that the terms were judged against.
    d: float
    # Near misses, and what taking each kind of them too would remove from `adjusted`.
    suspected: list[Term]
    suspected_components: dict[Kind, Array]
    # The probability of a trend and of a shift, whether reported or not.
    chances: dict[Kind, float]
    # The search works on (values - their median) / scale.
    search: Search
    scale: float
    # The values that it used: neither missing nor a code for that.
    seen: Mask


def find_terms(values: Array, periods: Sequence[float] = ()) -> Found:
    """The terms of a series with at least `FEWEST_VALUES` values that are not NaN.

    `periods` are those at which a season needs less evidence.
    """
    coded = missing_codes(values)
    seen = ~np.isnan(values) & ~coded
    centre = float(np.median(values[seen]))
    deviations = np.where(seen, values - centre, 0)
    scale = robust_scale(deviations[seen])
    result = search(
        np.clip(deviations, -_FARTHEST * scale, _FARTHEST * scale) / scale, seen, periods
    )
    level, seasons, outliers = result.level, result.seasons, result.outliers

    terms = trend_terms(level, scale) + season_terms(seasons, scale) + shift_terms(level, scale)
    components: dict[Kind, Array] = {}
    if level.degree:
        components["trend"] = scale * level.trend()
    if seasons.seasons:
        components["season"] = scale * (seasons.component - seasons.overfit())
    if level.dates:
        components["shift"] = scale * level.shifts()
    mended = np.where(outliers.flagged, centre + scale * result.mended, values)
    if coded.any():
        fitted, holes = seasons.component + level.curve(), ~seen | outliers.flagged
        rest = expected(result.mended - fitted, holes, level.background.weights)
        mended[coded] = centre + scale * (fitted + rest)[coded]
    adjusted = mended - sum(components.values())
    if components and np.ptp(adjusted[seen]) / scale < _NOTHING_LEFT * DITHER:
        # What is left is the fit's own rounding, which would pass for a series.
        rounding = np.nan_to_num(adjusted - np.nanmean(adjusted))
        components[next(iter(components))] += rounding
        adjusted = np.where(np.isnan(values), np.nan, np.nanmean(adjusted))
    if (replaced := outliers.flagged | coded).any():
        components["outlier"] = np.where(replaced, values - mended, 0)
        for term in _outlier_terms(components["outlier"], scale * outliers.std_errs):
            at = int(term.at)
            terms.append(dataclasses.replace(term, code=float(values[at])) if coded[at] else term)

    chances: dict[Kind, float] = {
        "trend": sum(chance for chance, each in result.levels if each.degree),
        "shift": sum(chance for chance, each in result.levels if each.dates),
    }
    suspected, doubtful = _near_misses(result, scale)
    d = level.background.d
    return Found(terms, components, adjusted, d, suspected, doubtful, chances, result, scale, seen)


def _outlier_terms(sizes: Array, std_errs: Array) -> list[Term]:
    places = np.flatnonzero(sizes).tolist()
    return [Term("outlier", at, float(sizes[at]), float(std_errs[at])) for at in places]


def _near_misses(result: Search, scale: float) -> tuple[list[Term], dict[Kind, Array]]:
    level, outliers = result.level, result.outliers
    terms: list[Term] = []
    components: dict[Kind, Array] = {}
    richer: dict[Kind, list] = {
        "trend": [each for each in result.levels if each[1].degree > level.degree],
        "shift": [each for each in result.levels if len(each[1].dates) > len(level.dates)],
    }
    for kind, rivals in richer.items():
        if sum(chance for chance, _ in rivals) >= _SUSPECT_FROM:
            rival = rivals[0][1]
            change = rival.curve() - level.curve()
            components[kind] = scale * change
            if kind == "trend":
                terms += trend_terms(rival, scale)
            else:
                shifts = shift_terms(rival, scale)
                shifts.sort(key=lambda t: -min((abs(t.at - at) for at in level.dates), default=0))
                terms += shifts[: len(rival.dates) - len(level.dates)]
    if outliers.suspected.any():
        components["outlier"] = scale * outliers.surprises * outliers.suspected
        terms += _outlier_terms(components["outlier"], scale * outliers.std_errs)
    return terms, components
