"""Which part of a date each column beside the year or the day holds."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ljk_core.files.cells.kinds import Kind
from ljk_core.files.cells.months import month_of
from ljk_core.files.columns import names
from ljk_core.files.table.table import Table

# The units that an unnamed part can have after each coarser one, by its largest value.
_FINER = {
    "year": (
        *((2, "season"), (4, "quarter"), (12, "month"), (36, "season")),
        *((53, "week"), (73, "season"), (366, "day of year")),
    ),
    "month": ((31, "day"), (366, "day of year")),
    "day": ((24, "hour"), (288, "season"), (2400, "hour")),
    "day of year": ((24, "hour"), (288, "season"), (2400, "hour")),
    "hour": ((60, "minute"),),
}
_NAMES_OF_SEVERAL_UNITS = ("mm", "mn", "period")


def date_parts(
    table: Table, columns: list[int], times: np.ndarray, coarser: str
) -> dict[str, np.ndarray]:
    """Each column's numbers under its unit, where they divide `times`, whose unit is `coarser`."""
    numbers, units = {}, {}
    for at in columns:
        if table.shape.kinds[at] is Kind.NUMBER:
            numbers[at] = table.numbers(at)
        else:
            numbers[at], units[at] = _from_labels(table.cells(at), times)
    # The coarsest changes least, but one that never changes is known only by its place.
    changes = {at: np.count_nonzero(np.diff(numbers[at])) for at in columns}
    parts: dict[str, np.ndarray] = {}
    for at in sorted(columns, key=changes.__getitem__) if all(changes.values()) else columns:
        name, top = table.names[at].casefold(), np.nanmax(numbers[at], initial=0)
        unit = units.get(at) or _unit(name, top, coarser, is_alone=len(columns) == 1)
        parts.setdefault(unit, numbers[at])
        coarser = unit if unit in _FINER else coarser
    return parts


def _unit(name: str, top: float, coarser: str, is_alone: bool) -> str:
    """As named, or else as its place and largest value suggest. Any other cycle is a "season"."""
    unit = names.unit_named(name)
    if unit == "day" and coarser == "year" and (top > 31 or is_alone):
        return "day of year"
    if unit is not None and name not in _NAMES_OF_SEVERAL_UNITS:
        return unit
    if coarser == "year" and top <= 12 and (not is_alone or unit == "month"):
        return "month"
    return next((each for most, each in _FINER.get(coarser, ()) if top <= most), "season")


def _from_labels(cells: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, str]:
    """Months for their names. Other labels count in the order that the rows give them."""
    codes, labels = pd.factorize(cells)
    months = np.array([month_of(label) or np.nan for label in labels])
    recurs = (np.bincount(codes) > 1) & (labels != "")
    if not np.isnan(months[recurs]).any() and not np.isnan(months).all():
        return months[codes], "month"
    if not (count := int(recurs.sum())):
        return np.full(len(cells), np.nan), "season"
    ranks = np.where(recurs, np.cumsum(recurs), np.nan)[codes]
    later, earlier = times[1:] > times[:-1], times[1:] < times[:-1]
    if earlier.sum() > later.sum():
        ranks, openings = -ranks, -ranks[:-1][earlier]
    else:
        openings = ranks[1:][later]
    first = openings[0] if len(openings) else np.nanmin(ranks)
    return (ranks - first) % count + 1, "month" if count == 12 else "season"
