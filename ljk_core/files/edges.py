"""Where the series begins and ends among the rows, and what cannot be read between."""

from __future__ import annotations

import re

import numpy as np

from ljk_core.errors import InputError
from ljk_core.files.cells import Kind, is_damaged_number, kind_of
from ljk_core.files.columns import Role
from ljk_core.files.options import WHITESPACE
from ljk_core.files.table import Table
from ljk_core.files.timeline import Timeline
from ljk_core.files.values import Numbers
from ljk_core.wording import counted, listed, on_lines, quoted, remedy

_LONGEST_FOOTER = 50
_SUMMARY = re.compile(r"(?i)\s*((grand )?totals?|sum|mean|average|median|min|max|count)\W*")


def series_rows(
    table: Table, column: int, numbers: Numbers, timeline: Timeline | None
) -> tuple[slice, list[str]]:
    """The rows without closing remarks or totals, and without missing values at either end."""
    notes = []
    end = len(table)
    while end > max(1, len(table) - _LONGEST_FOOTER) and _is_footer(
        table, end - 1, column, numbers, timeline
    ):
        end -= 1
    if end < len(table):
        cells = (table.cells(at)[end] for at in range(len(table.layout.names)))
        notes.append(
            f"Left out {on_lines(table.lines[end:])} ({quoted(next(filter(None, cells), ''))}), "
            "taken for remarks or totals under the table."
        )
    _refuse_unreadable(table, column, numbers.unreadable[numbers.unreadable < end])
    present = ~np.isnan(numbers.values[:end])
    if not present.any():
        raise InputError(f"In {table.file}, {table.label(column)} holds only missing values.")
    start, stop = int(present.argmax()), end - int(present[::-1].argmax())
    for side, trimmed in (("top", slice(0, start)), ("bottom", slice(stop, end))):
        if count := trimmed.stop - trimmed.start:
            notes.append(
                f"Trimmed {counted(count, 'missing value')} from the {side} of "
                f"{table.label(column)}, on {on_lines(table.lines[trimmed])}."
            )
    return slice(start, stop), notes


def refuse_shifted_cells(table: Table, roles: list[Role]) -> None:
    """Where spaces separate several series, a short row does not say which one it lacks."""
    if table.layout.delimiter != WHITESPACE or roles.count(Role.VALUES) < 2:
        return
    last = len(roles) - 1
    if roles[last] is not Role.VALUES or not table.parsed(last).hasnans:
        return
    seconds = table.written(1)
    short = [
        row
        for row in np.flatnonzero(table.written(last) == "")
        if kind_of(table.cells(0)[row]) is not Kind.TEXT and seconds[row]
    ]
    if short:
        raise InputError(
            f"In {table.file}, a cell is absent on {on_lines(table.lines[short])}, and spaces do "
            "not show from which column. Write NA in its place."
        )


def _is_footer(
    table: Table, row: int, column: int, numbers: Numbers, timeline: Timeline | None
) -> bool:
    if timeline is not None and not np.isnan(timeline.times[row]):
        return False
    if row in numbers.unreadable[-_LONGEST_FOOTER:]:
        cell = table.cells(column)[row]
        return kind_of(cell) is not Kind.NUMBER and not is_damaged_number(cell)
    at = timeline.column if timeline else 0
    if at == column:
        return False
    label = table.cells(at)[row]
    if np.isnan(numbers.values[row]):
        return timeline is not None and kind_of(label) is Kind.TEXT
    if timeline is None:
        return _SUMMARY.fullmatch(label) is not None
    return not re.search(r"\d", label) and np.isnan(timeline.times).sum() <= 0.2 * len(table)


def _refuse_unreadable(table: Table, column: int, rows: np.ndarray) -> None:
    if not len(rows):
        return
    cells = table.cells(column)[rows]
    advice = "Correct or delete that, or write NA for a missing value."
    if kind_of(cells[0]) is Kind.NUMBER:
        advice = (
            "Its decimal mark is not that of the rest. Use one mark throughout, and name it if "
            f"need be: {remedy('decimal', '.')} or {remedy('decimal', ',')}."
        )
    raise InputError(
        f"In {table.file}, {table.label(column)} cannot be read as a number on "
        f"{on_lines(table.lines[rows])}: {listed([quoted(cell) for cell in cells[:5]])}. {advice}"
    )
