"""The series in a table: one in each column, a dict of them, or a long table's groups."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ljk_core.data.arrays import as_doubles
from ljk_core.data.dates.times import times_of
from ljk_core.data.frames import as_pandas, with_time_index
from ljk_core.errors import InputError, unknown_name
from ljk_core.wording import listed


def labelled_series(
    data: Any, by: Any, column: Hashable
) -> tuple[pd.Index, pd.DataFrame | list[Any]]:
    """The labels, with a frame that has a series in each column, or else a list of series."""
    data = as_pandas(data)
    if by is not None:
        return _groups(pd.DataFrame(data) if isinstance(data, Mapping) else data, by, column)
    if column is not None:
        raise InputError("column picks the values of a long table, so give by as well.")
    if isinstance(data, Mapping):
        return pd.Index(list(data), name=None), list(data.values())
    if isinstance(data, list | tuple) and all(np.ndim(each) == 1 for each in data):
        return pd.RangeIndex(len(data)), list(data)
    if isinstance(data, pd.Series):
        data = data.to_frame()
    if not isinstance(data, pd.DataFrame):
        values = as_doubles(data, "table of series")
        if values.ndim != 2:
            raise InputError(
                "estimate_each needs a table with one series in each column, or a dict of series, "
                f"but got shape {values.shape}. Use estimate for a single series."
            )
        data = pd.DataFrame(values, copy=False)
    frame = with_time_index(data)
    _refuse_long_table(frame)
    if frame.shape[1] > max(len(frame), 7) and _run_along_rows(frame):
        raise InputError(
            "The columns of this table are dates, but estimate_each takes one series in each "
            "column. Transpose it."
        )
    return frame.columns, frame


def _run_along_rows(frame: pd.DataFrame) -> bool:
    is_numbered = isinstance(frame.columns, pd.RangeIndex)
    return not is_numbered and times_of(frame.columns) is not None and times_of(frame.index) is None


def _refuse_long_table(frame: pd.DataFrame) -> None:
    times = None if frame.index.nlevels == 1 and frame.index.is_unique else times_of(frame.index)
    if times is None or (repeats := pd.Index(times.values).duplicated()).mean() < 0.25:
        return
    keys = frame.reset_index(allow_duplicates=True)
    for name, key in keys.items():
        pairs = pd.MultiIndex.from_arrays([key, times.values])
        if key.dtype.kind != "f" and key.nunique() <= repeats.sum() and pairs.is_unique:
            raise InputError(
                f"The dates repeat, once for each value of {name!r}, so this table holds its "
                f"series one under another. Pass by={name!r}."
            )


def _groups(data: Any, by: Any, column: Hashable) -> tuple[pd.Index, list[Any]]:
    if not isinstance(data, pd.DataFrame | pd.Series):
        raise InputError(f"by needs a table with named columns, not a {type(data).__name__}.")
    frame, keys = pd.DataFrame(data), list(by) if isinstance(by, list | tuple) else [by]
    if levels := [each for each in keys if each in frame.index.names and each not in frame]:
        frame = frame.reset_index(levels)
    for name in keys + [column] * (column is not None):
        if not isinstance(name, Hashable) or name not in frame:
            raise unknown_name("column", name, map(str, frame.columns))
    frame = with_time_index(frame, keep=[*keys, column])
    if column is None:
        found = [each for each in frame.select_dtypes("number").columns if each not in keys]
        if len(found) != 1:
            raise InputError(
                f"Name the column of values with column=. The table has {len(found)} columns of "
                f"numbers{': ' * bool(found)}{listed([*map(repr, found)], 20)}."
            )
        column = found[0]
    groups = frame.groupby(keys, sort=False, dropna=False, observed=True)[column]
    labels, series = [each for each, _ in groups], [each for _, each in groups]
    index = pd.MultiIndex.from_tuples(labels, names=keys)
    return index.get_level_values(0) if len(keys) == 1 else index, series
