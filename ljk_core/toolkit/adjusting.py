"""For an estimator that allows for trend, seasons, level shifts and outliers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ljk_core.arguments import too_short
from ljk_core.data.arrays import Array
from ljk_core.data.dates.timeline import Timeline

if TYPE_CHECKING:
    from ljk_core.adjustment.versions import Version


class Adjustments(NamedTuple):
    """The terms that `adjust` reports, as rows and in words, and the rival ways to adjust."""

    terms: list[dict[str, Any]]
    description: str
    versions: list[Version]
    observed: float = 1.0


def adjustments(y: Array, timeline: Timeline) -> Adjustments:
    """Up to three adjusted versions of a series, which may hold NaN; the likeliest first.

    Each has its `probability`; the chances `shifted` and `trended` that it has such a term;
    `rows`, the adjusted series in units of its own, several times if its holes were drawn; and
    `factors` on a grid `d`, which turn a posterior for d with the terms known into one with the
    terms estimated. `observed` is the share of values that are neither missing nor codes.
    """
    from ljk_core.adjustment.found import FEWEST_VALUES, find_terms
    from ljk_core.adjustment.versions import versions
    from ljk_core.adjustment.wording import describe, joined, term_rows

    if (count := int(np.isfinite(y).sum())) < FEWEST_VALUES:
        raise too_short(count, FEWEST_VALUES, "adjust")
    found = find_terms(y, timeline.periods)
    phrases = list(describe(found.terms, timeline).values())
    description = joined(phrases) if phrases else ""
    return Adjustments(
        term_rows(found.terms, timeline), description, versions(found), float(found.seen.mean())
    )
