"""Estimate d for one series or for many."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ljk_core.data.arrays import Array, as_rows, as_series, check_rows
from ljk_core.errors import Note, RangeWarning, category_of, warn_all
from ljk_core.numerics.model.simulation import batches
from ljk_core.plugins.calls import (
    RowError,
    find_estimator,
    in_context,
    run,
    run_rows,
    with_prefix,
)
from ljk_core.plugins.entries import resolve_options
from ljk_core.results.estimate import Estimate

DEFAULT_METHOD = "jackknife"
_BATCH_VALUES = 2**17

Method = str | Callable[..., Any]


def estimate(y: ArrayLike, method: Method = DEFAULT_METHOD, **options: Any) -> Estimate:
    """Estimate the long-memory parameter d of a series.

    `method` is a registered name (`ljk plugins` lists them with their options) or a function.
    Each of the result's notes is also raised as an `LjkWarning`.

    >>> import ljk_core as ljk
    >>> round(ljk.estimate(ljk.load_example("nile"), "lpr").d, 4)
    0.4499
    """
    return estimate_with(y, method, options)


def estimate_with(y: ArrayLike, method: Method, options: Mapping[str, Any]) -> Estimate:
    """`estimate` for options that a user typed, whose names may clash with its arguments."""
    fit = estimate_quietly(as_series(y), method, options)
    warn_all(fit.notes)
    return fit


def estimate_quietly(y: Array, method: Method, options: Mapping[str, Any]) -> Estimate:
    """`estimate` on a checked series that may be overwritten, raising no warning."""
    fit = run(find_estimator(method), y, options)
    if abs(fit.d) >= 0.5 and not any(category_of(note) is RangeWarning for note in fit.notes):
        fit.notes.append(_range_note(fit.d))
    return fit


def estimate_many(rows: ArrayLike, method: Method = DEFAULT_METHOD, **options: Any) -> Array:
    """Estimate d for each row of a 2-D array, in batches where the method allows.

    Notes are gathered into one warning of each kind. A row that cannot be estimated stops
    the call, and the error names it.
    """
    series, estimator = as_rows(rows), find_estimator(method)
    resolve_options(estimator, options)
    d = np.empty(len(series))
    counts: Counter[type] = Counter()
    examples: dict[type, str] = {}
    for part in batches(len(series), series.shape[1], _BATCH_VALUES):
        check_rows(series[part], part.start)
        try:
            d[part], notes = run_rows(estimator, series[part], options)
        except RowError as failure:
            context = f"Row {part.start + failure.row} (counting from 0)"
            raise in_context(failure.cause, context) from failure.cause.__cause__
        for note, count in notes:
            counts[category_of(note)] += count
            examples.setdefault(category_of(note), note)
    if (outside := d[np.abs(d) >= 0.5]).size:
        counts[RangeWarning], examples[RangeWarning] = outside.size, _range_note(outside[0])
    warn_all(
        with_prefix(note, f"{counts[kind]} note(s) like this for the {len(d)} rows: ")
        for kind, note in examples.items()
    )
    return d


def _range_note(d: float) -> Note:
    if d > 0:
        meaning = (
            "which suggests a non-stationary series, a trend or level shifts, or strong "
            "short-run dependence. Estimate on the differences and add 1, or use a method "
            "that is valid there"
        )
    else:
        meaning = (
            "which suggests a non-invertible series, often one differenced once too often. "
            "Estimate on its cumulative sum and subtract 1"
        )
    return Note(f"d = {d:.3f} lies outside (-0.5, 0.5), {meaning}.", RangeWarning)
