"""One estimate for each series in a table."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ljk_core.data.arrays import usable_rows
from ljk_core.data.series import TimeSeries, checked_series
from ljk_core.data.sources import as_time_series
from ljk_core.data.timeline import timeline_of
from ljk_core.errors import InputError, warn_all
from ljk_core.estimation import DEFAULT_METHOD, Method, prepared
from ljk_core.plugins.calls import find_estimator
from ljk_core.tables.ledger import Ledger
from ljk_core.tables.panels import labelled_series
from ljk_core.tables.running import fill
from ljk_core.tables.work import Part, Work

_MOST_CHECKED_UNASKED = 100
NOT_RUN = "not run; pass checks=True"


def estimate_each(
    data: Any,
    method: Method = DEFAULT_METHOD,
    *,
    by: Hashable | Sequence[Hashable] = None,
    column: Hashable = None,
    jobs: int | None = None,
    checks: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Estimate d for each series in a table.

    The result has a row for each series: d, std_err, the 95% interval (low, high), n, notes,
    error and checks. A series that fails keeps its row, with the reason under `error`.

    Args:
        data: A table with one series in each column, and perhaps a column of dates; a dict or
            list of series; or, with `by`, a long table that holds them one under another.
        method: As for `estimate`.
        by: The column, or columns, that tell the series of a long table apart.
        column: The long table's column of values, if it has several of numbers.
        jobs: The number of processes. By default, all cores once the work proves long.
        checks: Whether to run each estimate's checks, which can cost a thousand times a quick
            method. By default they run for up to 100 series; past that the column says so.
        options: The method's own.

    >>> import ljk_core as ljk
    >>> nile = ljk.load_example("nile")
    >>> estimate_each({"early": nile[:300], "late": nile[300:]}, "lpr")["n"].tolist()
    [300, 363]
    """
    return each_table(data, method, options, by=by, column=column, jobs=jobs, checks=checks)


def each_table(
    data: Any,
    method: Method,
    options: Mapping[str, Any],
    *,
    by: Any = None,
    column: Hashable = None,
    jobs: int | None = None,
    checks: bool | None = None,
    **source: Any,
) -> pd.DataFrame:
    """`estimate_each` for options that a user typed. In a dict, an error may stand for a series."""
    labels, table = labelled_series(data, by, column)
    if not len(labels):
        raise InputError("There is no series to estimate: the table has no columns of values.")
    is_small = len(labels) <= _MOST_CHECKED_UNASKED
    work, ledger = (
        Work(method, options, is_small if checks is None else checks),
        Ledger(len(labels)),
    )
    if isinstance(table, pd.DataFrame):
        parts = _parts_of_frame(table, work, ledger, source)
    else:
        parts = _parts_of_series(dict(enumerate(table)), work, ledger, source)
    fill(ledger, work, parts, jobs, "series")
    warn_all(ledger.warnings(labels, "series"))
    return ledger.frame(labels).assign(
        checks=ledger.texts(ledger.checks) if work.checks else NOT_RUN
    )


def _parts_of_frame(
    frame: pd.DataFrame, work: Work, ledger: Ledger, source: Mapping[str, Any]
) -> Iterator[Part]:
    """The dates are checked once, for all the columns that are complete numbers."""
    order = checked_series(
        np.arange(len(frame), dtype=float), timeline_of(len(frame), frame.index, **source)
    )
    dates = prepared(order, find_estimator(work.method))
    is_numeric = [
        isinstance(each, np.dtype) and each.kind in "fiub" for each in frame.dtypes.tolist()
    ]
    plain = np.flatnonzero(is_numeric) if not dates.has_missing else np.empty(0, int)
    rows = (frame if plain.size == frame.shape[1] else frame.iloc[:, plain]).to_numpy(float).T
    if dates.timeline._rows is not None and plain.size:
        rows = rows[:, dates.timeline._rows]
    if not (usable := usable_rows(rows)).all():
        plain, rows = plain[usable], rows[usable]
    ledger.note(plain.tolist(), dates.notes)
    yield from work.parts(
        plain,
        len(dates),
        lambda part: rows[part],
        lambda row: TimeSeries(rows[row], dates.timeline),
    )
    others = np.delete(np.arange(frame.shape[1]), plain).tolist()
    yield from _parts_of_series({at: frame.iloc[:, at] for at in others}, work, ledger, source)


def _parts_of_series(
    given: Mapping[int, Any], work: Work, ledger: Ledger, source: Mapping[str, Any]
) -> Iterator[Part]:
    estimator, ready = find_estimator(work.method), {}
    for position, data in given.items():
        try:
            if isinstance(data, InputError):
                raise data
            series = as_time_series(data, **source)
            ledger.n[position] = len(series)
            series = prepared(series, estimator)
        except InputError as error:
            ledger.errors[position] = str(error)
            continue
        ledger.note([position], series.notes)
        ready[position] = dataclasses.replace(series, notes=())

    def shape(position: int) -> tuple[int, bool]:
        return len(ready[position]), ready[position].has_missing

    for _, positions in itertools.groupby(sorted(ready, key=shape), shape):
        yield from _parts_of_equals({each: ready[each] for each in positions}, work)


def _parts_of_equals(equals: Mapping[int, TimeSeries], work: Work) -> Iterator[Part]:
    members = list(equals.values())

    def rows(part: slice) -> np.ndarray:
        return np.array([each.values for each in members[part]])

    bare = None if members[0].has_missing else rows
    return work.parts(np.array([*equals]), len(members[0]), bare, members.__getitem__)
