"""From a file to a checked series."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ljk_core.data.missing import treat_missing
from ljk_core.data.series import TimeSeries, checked_series
from ljk_core.data.timeline import timeline_of
from ljk_core.errors import InputError
from ljk_core.files.choosing import position_of
from ljk_core.files.columns import Role, column_roles, doubts_about, series_column
from ljk_core.files.decoding import as_utf8
from ljk_core.files.delimiters import without_line_quotes
from ljk_core.files.edges import refuse_shifted_cells, series_rows
from ljk_core.files.layout import find_layout
from ljk_core.files.loading import Source, load
from ljk_core.files.missing import sentinel_notes, with_blank_lines
from ljk_core.files.options import Options
from ljk_core.files.table import Table
from ljk_core.files.timeline import find_timeline
from ljk_core.files.values import check_one_unit, column_numbers
from ljk_core.files.workbook import is_workbook, sheet_as_text
from ljk_core.wording import on_lines, quoted


class Reading(NamedTuple):
    series: TimeSeries
    file: str
    column: str  # "column 'flow'" or "column 2"


def read(source: Source, options: Options) -> Reading:
    table = _open_table(source, options)
    roles = column_roles(table)
    column = series_column(table, roles, options.column)
    refuse_shifted_cells(table, roles)
    series = treat_missing(_series(table, roles, column, options), options.missing)
    return Reading(series, table.file, table.label(column))


def read_each(
    source: Source, options: Options, by: Sequence[str] = ()
) -> tuple[dict[str, TimeSeries | InputError], str]:
    """Every series in the file, or why it cannot be read, by label; and the file's name."""
    table = _open_table(source, options)
    roles, names = column_roles(table), table.layout.names
    if by:
        keys = [position_of(each, names, "column", table.file) for each in by]
        roles = [Role.TEXT if at in keys else role for at, role in enumerate(roles)]
        column = series_column(table, roles, options.column)
        labels = pd.Series(map(", ".join, zip(*map(table.written, keys), strict=True)))
        groups = labels.groupby(labels, sort=False).indices
        parts = {label: (table.take(rows), column) for label, rows in groups.items()}
    else:
        columns = [at for at, role in enumerate(roles) if role is Role.VALUES]
        if options.column is not None or not columns:
            columns = [series_column(table, roles, options.column)]
        parts = {names[at] or str(at + 1): (table, at) for at in columns}
    found: dict[str, TimeSeries | InputError] = {}
    for label, (part, column) in parts.items():
        try:
            found[label] = treat_missing(_series(part, roles, column, options), options.missing)
        except InputError as error:
            found[label] = error
    return found, table.file


def _open_table(source: Source, options: Options) -> Table:
    content = load(source)
    if is_workbook(content):
        data = sheet_as_text(content, options.sheet)
        # A sheet with one column may be a CSV that was never split.
        delimiter = "\t" if b"\t" in data else None
    elif options.sheet is not None:
        raise InputError(f"{content.name} is not a workbook, so leave out --sheet (sheet=).")
    else:
        data, delimiter = without_line_quotes(as_utf8(content, options.encoding)), None
    layout = find_layout(data, options, content.name, delimiter)
    path = content.path if data is content.data else None
    return Table(data, path, layout, options.decimal, content.name)


def _series(table: Table, roles: list[Role], column: int, options: Options) -> TimeSeries:
    numbers = column_numbers(table, column, options.decimal)
    if options.missing_code is not None:
        numbers.values[numbers.values == options.missing_code] = np.nan
    clock = find_timeline(table, roles, column)
    rows, notes = series_rows(table, column, numbers, clock)
    check_one_unit(table, column, rows, numbers.values)
    values, lines = numbers.values[rows], table.lines[rows]
    notes += numbers.notes + doubts_about(table, column, roles[column], values)
    subject = f"In {table.file}, {table.label(column)}"
    if (infinite := np.isinf(values)).any():
        raise InputError(
            f"{subject} is infinite on {on_lines(lines[infinite])}. "
            "Correct that, or write NA for a missing value."
        )
    if clock is None:
        values, lines, more = with_blank_lines(values, lines, table.blank_lines, options.missing)
        timeline = timeline_of(values.size, subject=subject, lines=lines)
        notes += more
    else:
        times, label = clock.times[rows], table.label(clock.column)
        is_whole = times.dtype.kind == "f" and (times % 1 == 0).all()
        index = pd.Index(times.astype(np.int64) if is_whole else times, name="time")
        undated = rows.start + np.flatnonzero(np.isnan(times))
        unread = quoted(table.cells(clock.column)[undated[0]]) if undated.size else ""
        timeline = timeline_of(
            values.size, index, subject=subject, lines=lines, clock=label, unread=unread
        )
    notes = table.layout.notes + notes + sentinel_notes(values, lines)
    series = checked_series(values, timeline, table.layout.names[column] or None)
    return dataclasses.replace(series, notes=()).noting(*notes, *series.notes)
