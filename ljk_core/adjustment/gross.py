"""What can be seen without a model, and would spoil the first fit of one."""

from __future__ import annotations

import numpy as np

from ljk_core.adjustment.level.steps import SHORTEST_LEVEL
from ljk_core.adjustment.spectra.gaps import Mask
from ljk_core.adjustment.tails import robust_scale, rough_median
from ljk_core.data.arrays import Array

# In standard deviations of the changes from one value to the next: a gross change, and the
# distance of a code from every other value. In rounded data it is also so many units away.
_GROSS, _CODE_APART, _UNITS_APART = 5.0, 1.5, 5.0
_FEWEST_CODES, _LARGEST_SHARE = 3, 0.3
# With fewer distinct values, one that stands apart may be a category like the rest.
_FEWEST_DISTINCT = 12
# A stretch's length as a share of the series. Its jumps cancel, and it is level, to within a
# share of their size.
_LONGEST_STRETCH, _CANCELS, _MOST_STRETCHES = 0.1, 0.2, 10


def missing_codes(values: Array) -> Mask:
    """Where the least or greatest value recurs, far from all others, as -999 does."""
    coded = np.zeros(values.size, bool)
    for extreme in (np.nanmin(values), np.nanmax(values)):
        equal = values == extreme
        if equal.sum() < _FEWEST_CODES:
            continue
        others = values[~equal & ~np.isnan(values)]
        is_rare = equal.sum() <= _LARGEST_SHARE * (equal.sum() + others.size)
        if is_rare and (units := np.diff(np.unique(others))).size >= _FEWEST_DISTINCT:
            usual = max(
                _CODE_APART * robust_scale(np.diff(others)), _UNITS_APART * np.median(units)
            )
            coded |= equal & (np.abs(others - extreme).min() > usual)
    return coded


def changes_and_limit(
    values: Array, judged: Mask | slice = slice(None)
) -> tuple[Array, float, float]:
    """The changes less their drift, that drift, and the size that is gross among the `judged`."""
    changes = np.diff(values, prepend=values[0])
    drift = rough_median(changes)
    changes -= drift
    return changes, drift, _GROSS * robust_scale(changes[judged])


def gross_stretches(values: Array) -> tuple[list[int], Array]:
    """The dates at which a short stretch jumps far from the rest and back, and those steps.

    They would never be found one at a time, since either alone fits worse than none.
    """
    changes, drift, limit = changes_and_limit(values)
    dates = np.flatnonzero(np.abs(changes) > limit)
    dates = dates[(dates >= SHORTEST_LEVEL) & (dates <= values.size - SHORTEST_LEVEL)]
    offsets = np.arange(-SHORTEST_LEVEL, SHORTEST_LEVEL)
    around = (values[dates[:, None] + offsets] - drift * offsets) * np.sign(changes[dates, None])
    before, after = np.hsplit(around, 2)
    dates = dates[after.min(axis=1) - before.max(axis=1) > np.abs(changes[dates]) / 2]
    dates = dates[np.diff(dates, prepend=0) >= SHORTEST_LEVEL]
    there, back = changes[dates[:-1]], changes[dates[1:]]
    is_short = np.diff(dates) <= _LONGEST_STRETCH * values.size
    pairs = np.flatnonzero(is_short & (np.abs(there + back) < _CANCELS * np.abs(there - back)))
    pairs = pairs[np.argsort(-np.abs(there[pairs]))[:_MOST_STRETCHES]]
    spreads = [values[dates[at] : dates[at + 1]].std() for at in pairs]
    pairs = pairs[spreads < _CANCELS * np.abs(there[pairs])]
    dates, jumps = dates[np.union1d(pairs, pairs + 1)], np.zeros(values.size)
    jumps[dates] = changes[dates]
    return dates.tolist(), np.cumsum(jumps)
