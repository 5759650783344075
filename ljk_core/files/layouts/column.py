"""Series that run down columns: side by side, or one under another in a long table."""

from __future__ import annotations

import re
from functools import cache, partial

import numpy as np
import pandas as pd

from ljk_core.files.columns.candidates import (
    column_labels,
    doubts_about,
    series_columns,
    which_column,
)
from ljk_core.files.columns.clock import Clock, find_clock
from ljk_core.files.columns.roles import Role, having
from ljk_core.files.columns.values import Numbers, column_numbers
from ljk_core.files.layouts.edges import footer_start, refuse_shifted_cells
from ljk_core.files.layouts.long import find_panel, grouped, notes_on_joins
from ljk_core.files.layouts.offer import Offer, RawSeries, Request
from ljk_core.files.table.table import Table
from ljk_core.wording import on_lines, quoted

# Among months and quarters, the US Bureau of Labor Statistics calls the annual mean M13 or Q05.
_WHOLE_YEAR = re.compile(r"(?i)\s*(m13|q05|s03|ann(ual)?|year|total)\s*")


def column_offer(request: Request, notes: list[str]) -> Offer:
    table, more = _without_whole_years(request.table, request.roles)
    roles, notes = request.roles, notes + more
    columns = series_columns(table, roles, request.column)
    refuse_shifted_cells(table, roles)
    # A column that is taken for the series cannot also date it.
    labels = [Role.VALUES if at in columns else role for at, role in enumerate(roles)]
    clock = find_clock(table, labels)
    if request.by:
        panel = grouped(table, request.by)
    else:
        times = None if clock is None or clock.is_count else clock.times
        spared = [*(columns if len(columns) == 1 else []), *([clock.column] if clock else [])]
        panel = find_panel(table, labels, times, [at for at in spared if at is not None])
    if panel is None:
        notes = notes + notes_on_joins(table, labels)
    else:
        columns = [at for at in columns if at not in panel.keys] or columns
        clock = None if clock and clock.is_count else clock
    numbers = cache(partial(column_numbers, table))

    def whole(column: int) -> RawSeries:
        return _down_column(table, column, roles[column], numbers(column), clock, notes)

    def part(column: int, key: str, rows: np.ndarray) -> RawSeries:
        own = numbers(column).take(rows)
        place = f"{table.label(column)} for {quoted(key)}"
        name = f"{key}: {table.names[column]}" if table.names[column] else key
        return RawSeries(own, clock and clock.take(rows), place, name, notes, table.take(rows))

    names = dict(zip(columns, column_labels(table, columns), strict=True))
    if panel is None:
        series = {names[at]: partial(whole, at) for at in columns}
        return Offer(dict(series), partial(which_column, table, columns))
    end = footer_start(table, columns[0], numbers(columns[0]), clock)
    panel = panel._replace(groups={k: r[r < end] for k, r in panel.groups.items() if r[0] < end})
    notes = notes + _footer_notes(table, end)
    series = {
        key if len(columns) == 1 else f"{key}: {names[at]}": partial(part, at, key, rows)
        for key, rows in panel.groups.items()
        for at in columns
    }
    if len(panel.groups) == 1:
        return Offer(dict(series), partial(which_column, table, columns))
    return Offer(dict(series), partial(panel.question, table))


def _down_column(
    table: Table, column: int, role: Role, numbers: Numbers, clock: Clock | None, notes: list[str]
) -> RawSeries:
    rows = slice(footer_start(table, column, numbers, clock))
    numbers = numbers.take(rows)
    notes = (
        notes + _footer_notes(table, rows.stop) + doubts_about(table, column, role, numbers.values)
    )
    place, name = table.label(column), table.names[column] or None
    return RawSeries(
        numbers, clock and clock.take(rows), place, name, notes, table, table.blank_lines
    )


def _footer_notes(table: Table, end: int) -> list[str]:
    if end == len(table):
        return []
    cells = (table.cells(at)[end] for at in range(len(table.names)))
    return [
        f"Left out {on_lines(table.lines[end:])} ({quoted(next(filter(None, cells), ''))}), "
        "taken for remarks or totals under the table."
    ]


def _without_whole_years(table: Table, roles: list[Role]) -> tuple[Table, list[str]]:
    for column in having(roles, Role.CYCLE):
        if table.parsed(column).dtype.kind in "iuf":
            continue
        codes, labels = pd.factorize(table.cells(column))
        is_year = np.array([bool(_WHOLE_YEAR.fullmatch(label)) for label in labels])[codes]
        if 1 < is_year.sum() < len(table) / 2:
            note = (
                f"Left out {on_lines(table.lines[is_year])} "
                f"({quoted(table.cells(column)[is_year][0])}), which are for whole years."
            )
            return table.take(np.flatnonzero(~is_year)), [note]
    return table, []
