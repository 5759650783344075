"""One series spread over a grid, usually with a row for each year and a column for each month."""

from __future__ import annotations

from functools import partial

import numpy as np

from ljk_core.errors import InputError
from ljk_core.files.cells.kinds import Kind, kind_of, without_flag
from ljk_core.files.choosing import position_of
from ljk_core.files.columns.clock import Clock
from ljk_core.files.columns.roles import Role, having
from ljk_core.files.columns.values import cell_numbers
from ljk_core.files.layouts.column import column_offer
from ljk_core.files.layouts.edges import absent_cell
from ljk_core.files.layouts.grid_axes import Axes, find_axes
from ljk_core.files.layouts.long import find_panel
from ljk_core.files.layouts.offer import Offer, RawSeries, Request
from ljk_core.files.options import WHITESPACE
from ljk_core.files.table.table import Table
from ljk_core.wording import listed, on_lines, quoted, remedy


def grid_offer(request: Request, notes: list[str]) -> Offer | None:
    table = request.table
    if len(table.names) < 4 or (axes := find_axes(table, request.roles)) is None:
        return None
    cells = table.written(axes.columns)
    rows, notes = _dated_rows(table, axes, cells, notes)
    if not len(rows):
        return None
    roles = [
        Role.VALUES if at in axes.columns else Role.TIME if at == axes.keys[0] else role
        for at, role in enumerate(request.roles)
    ]
    starts = np.fmin.reduce(axes.dates[rows], axis=1)
    kept = table.take(rows)
    not_keys = [*axes.keys, *range(min(axes.columns), len(roles))]
    panel = find_panel(request._replace(table=kept, roles=roles), starts, not_keys)
    if panel is None and len(rows) % 2 == 0 and (starts[::2] == starts[1::2]).all():
        notes = [*notes, f"Each {axes.row} has two rows, and the first of each was read."]
        rows = rows[::2]
    _refuse_short_rows(table, cells, rows[:-1], axes)
    if request.column is not None:
        return _one_column(request._replace(table=table.take(rows), roles=roles), axes, notes)
    notes = [*notes, _description(table, roles, axes)]
    read = partial(_unrolled, table, axes, cells, notes)
    if panel is None:
        return Offer({"value": partial(read, rows, None)}, str)
    series = {key: partial(read, rows[own], key) for key, own in panel.groups.items()}
    return Offer(series, partial(panel.question, kept))


def _dated_rows(
    table: Table, axes: Axes, cells: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, list[str]]:
    """Without the remarks and summaries under the grid."""
    is_dated = ~np.isnat(axes.dates).all(axis=1)
    for row in np.flatnonzero(is_dated)[::-1]:  # A remark may open with a year.
        kinds = [kind_of(without_flag(cell)) for cell in cells[row] if cell]
        words = [cell for cell in cells[row] if cell.lower() not in table.codes.words]
        if kinds.count(Kind.TEXT) <= len(kinds) / 2 or len(words) < cells.shape[1]:
            break
        is_dated[row] = False
    rows, others = np.flatnonzero(is_dated), np.flatnonzero(~is_dated)
    if not len(rows) or not len(others):
        return rows, notes
    labels = table.written(axes.keys)[:, 0]
    for row in others[(others > rows[0]) & (others < rows[-1])]:
        if all(kind_of(cell) is Kind.NUMBER for cell in cells[row]) and any(
            map(str.isdigit, labels[row])
        ):
            raise InputError(
                f"In {table.file}, the {axes.row} on line {table.lines[row]}, "
                f"{quoted(labels[row])}, cannot be read. Correct it."
            )
    note = (
        f"Left out {on_lines(table.lines[others])} ({quoted(labels[others[0]])}), taken for "
        "remarks or totals."
    )
    return rows, [*notes, note]


def _refuse_short_rows(table: Table, cells: np.ndarray, rows: np.ndarray, axes: Axes) -> None:
    """Between spaces, only the last year may stop early without saying which cells it lacks."""
    if table.shape.delimiter == WHITESPACE:
        is_absent = (cells[rows] == "") & ~np.isnat(axes.dates[rows])
        is_short = is_absent.any(axis=1) & (cells[rows, 0] != "")
        if is_short.any():
            raise absent_cell(table, table.lines[rows[is_short]])


def _one_column(request: Request, axes: Axes, notes: list[str]) -> Offer:
    table = request.table
    column = position_of(request.column or 0, table.names, "column", table.file)
    if column in axes.columns:
        notes = [
            *notes,
            f"{table.file} is a grid with a column for each {axes.column}, and "
            f"{table.label(column)} is only one {axes.column} of it. Leave out --column (column=) "
            "to read the whole series.",
        ]
    # Short rows have been dealt with, so the other columns no longer matter.
    roles = [
        Role.EMPTY if role is Role.VALUES and at != column else role
        for at, role in enumerate(request.roles)
    ]
    return column_offer(request._replace(roles=roles), notes)


def _description(table: Table, roles: list[Role], axes: Axes) -> str:
    text = (
        f"{table.file} was read as one series, from a grid with a row for each {axes.row} and a "
        f"column for each {axes.column}."
    )
    if unused := [at for at in having(roles, Role.VALUES) if at not in axes.columns + axes.keys]:
        example = remedy("column", table.names[unused[0]] or unused[0] + 1)
        return f"{text} Left out: {listed(unused, 6, table.label)}; choose one as in {example}."
    if not any(table.names):
        example = remedy("column", axes.columns[0] + 1)
        return f"{text} If the columns are separate series, choose one, such as {example}."
    return text


def _unrolled(
    table: Table, axes: Axes, cells: np.ndarray, notes: list[str], rows: np.ndarray, key: str | None
) -> RawSeries:
    dates = axes.dates[rows].ravel()
    order = np.flatnonzero(~np.isnat(dates))
    if len(np.unique(dates[order])) == len(order):  # Otherwise the repeats are for `data` to name.
        order = order[np.argsort(dates[order])]
    lines = np.repeat(table.lines[rows], len(axes.columns))
    numbers = cell_numbers(table, cells[rows].ravel()[order], lines[order])
    place = "the grid" if key is None else f"the grid for {quoted(key)}"
    return RawSeries(numbers, Clock(dates[order], "the grid"), place, key, notes)
