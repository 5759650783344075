"""Whether an array that should hold a series in each row has them down its columns."""

from __future__ import annotations

from typing import Any

import numpy as np

from ljk_core.data.arrays import Array, as_rows
from ljk_core.data.sources import is_labelled
from ljk_core.errors import DataWarning, InputError, Note, warn_all
from ljk_core.limits import MAX_MAGNITUDE

_CORNER = 256
_TOO_SHORT_TO_MEAN = 50
# In standard errors of a correlation.
_BEYOND_CHANCE = 5


def series_in_rows(data: Any) -> Array:
    """`as_rows`, but a table whose rows are dates is refused, and a transposed look is noted."""
    if is_labelled(data):
        from ljk_core.data.frames import has_dated_rows

        if has_dated_rows(data):
            raise InputError(
                "The rows of this table are dates, but estimate_many takes one series in each "
                "row. Use estimate_each, which takes one in each column."
            )
    if _looks_transposed(rows := as_rows(data)):
        count, length = rows.shape
        text = (
            f"The array was taken as {count:,} series of {length:,} values, one in each row, but "
            "it looks transposed. If the series run down the columns, use estimate_each."
        )
        warn_all([Note(text, DataWarning)])
    return rows


def _looks_transposed(rows: Array) -> bool:
    count, length = rows.shape
    corner = rows[:_CORNER, :_CORNER]
    if count <= length or length < 2 or not 0 < np.abs(corner).max() <= MAX_MAGNITUDE:
        return False
    corner = corner / np.abs(corner).max()
    # What the series share at one time, and each one's own level, are no sign of either way.
    corner -= corner.mean(axis=0)
    corner -= corner.mean(axis=1, keepdims=True)
    if not (total := np.vdot(corner, corner)):
        return False
    down = abs(np.vdot(corner[1:], corner[:-1]) / total + 1 / len(corner))
    across = abs(np.vdot(corner[:, 1:], corner[:, :-1]) / total + 1 / corner.shape[1])
    chance = _BEYOND_CHANCE * corner.size**-0.5
    is_tall = length < _TOO_SHORT_TO_MEAN and count >= 5 * length
    return bool(down > max(chance, 2 * across) or (is_tall and across < chance))
