"""Matching regressors to the values of a series."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ljk_core.data.arrays import Array, as_doubles
from ljk_core.errors import InputError
from ljk_core.wording import counted, listed

if TYPE_CHECKING:
    import pandas as pd

    from ljk_core.data.dates.timeline import Timeline


def aligned(timeline: Timeline, data: Any, name: str) -> tuple[Array, list[str]]:
    values, names, index = _columns(data, name)
    rows = None if index is None else _rows_by_label(timeline, index, name)
    if rows is None:
        rows = _rows_by_position(timeline, len(values), name)
    return np.where(rows[:, None] < 0, np.nan, values[rows]), names


def _columns(data: Any, name: str) -> tuple[Array, list[str], pd.Index | None]:
    if isinstance(data, str):
        raise InputError(f"{name} must hold the regressors' values, not the name {data!r}.")
    if isinstance(data, np.ndarray | list | tuple) or np.isscalar(data):
        values = as_doubles(data, name)
        if values.ndim not in (1, 2):
            raise InputError(
                f"{name} must have a row for each time and a column for each regressor, but has "
                f"shape {values.shape}."
            )
        values = values[:, None] if values.ndim == 1 else values
        return values, [f"x{each + 1}" for each in range(values.shape[1])], None
    import pandas as pd

    from ljk_core.data.frames import as_pandas, with_time_index

    table = as_pandas(data)
    if isinstance(table, Mapping):
        try:
            table = pd.DataFrame(dict(table))
        except ValueError as error:
            raise InputError(f"The columns of {name} must be equally long: {error}.") from error
    if isinstance(table, pd.Series):
        table = table.to_frame("x1" if table.name is None else table.name)
    if not isinstance(table, pd.DataFrame):
        return _columns(as_doubles(table, name), name)
    # A column of numbers is a regressor, even if it is called year.
    numeric = [column for column, each in table.dtypes.items() if each.kind in "fiub"]
    table = with_time_index(table, keep=numeric)
    columns = [as_doubles(each, f"column {label!r} of {name}") for label, each in table.items()]
    values = np.column_stack(columns) if columns else np.empty((len(table), 0))
    return values, [str(each) for each in table.columns], table.index


def _rows_by_label(timeline: Timeline, index: pd.Index, name: str) -> np.ndarray | None:
    """None where the labels of one side are mere row numbers."""
    import pandas as pd

    from ljk_core.data.dates.times import times_of

    own, times = timeline.index, times_of(index)
    if own is None or index.equals(own):
        return None if own is None else np.arange(timeline.n)
    if timeline._times is not None and times is not None:
        mine, theirs = pd.Index(timeline._times.values), pd.Index(times.values)
        if getattr(own, "tz", None) is not None and getattr(index, "tz", None) is not None:
            mine, theirs = own, index
    elif timeline._times is None and times is None:
        mine, theirs = own, index
    elif (own if timeline._times is None else index).dtype.kind in "iu":
        return None
    else:
        mine, theirs = own.astype(str), index.astype(str)
    if not theirs.is_unique:
        repeated = listed(index[theirs.duplicated()])
        raise InputError(f"The index of {name} repeats {repeated}. Keep one row for each time.")
    rows = theirs.get_indexer(mine)
    if (unmatched := np.flatnonzero((rows < 0) & (timeline._source_rows >= 0))).size:
        raise InputError(
            f"The index of {name} does not match the series: it lacks "
            f"{listed(unmatched, spell=timeline.text)}. Give both the same index, or pass {name} "
            "as an array to match it by position."
        )
    return rows


def _rows_by_position(timeline: Timeline, count: int, name: str) -> np.ndarray:
    if count == timeline._source_length:
        return timeline._source_rows
    # As someone would make them for a series that was differenced.
    if count == timeline.n and not timeline._is_window:
        return np.arange(count)
    raise InputError(
        f"{name} has {counted(count, 'row')}, but the series has "
        f"{counted(timeline._source_length, 'value')}. Give one row for each value."
    )
