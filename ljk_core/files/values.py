"""One column of the table as numbers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ljk_core.errors import InputError
from ljk_core.files.cells import UNIT, Kind, kind_of
from ljk_core.files.numbers import first_ambiguous, groups_thousands, parse_numbers, proven_decimal
from ljk_core.files.table import Table
from ljk_core.wording import quoted, remedy


class Numbers(NamedTuple):
    values: np.ndarray  # nan where a cell is missing or unreadable
    unreadable: np.ndarray  # the rows whose cell is neither a number nor a missing value
    notes: list[str]


def column_numbers(table: Table, column: int, decimal: str | None) -> Numbers:
    """Trust pandas where it cannot have mistaken thousands for decimals; else read the text."""
    parsed = table.parsed(column)
    if parsed.dtype.kind == "i" or (parsed.dtype.kind == "f" and _is_settled(table, column)):
        return Numbers(parsed.to_numpy(dtype=float, copy=True), np.empty(0, dtype=int), [])
    cells = table.cells(column)
    decimal, notes = (decimal, []) if decimal else _decimal_of(table, column)
    values = parse_numbers(cells, decimal)
    failed = np.flatnonzero(np.isnan(values))
    unreadable = [row for row in failed if kind_of(cells[row]) is not Kind.MISSING]
    return Numbers(values, np.array(unreadable, dtype=int), notes)


def check_one_unit(table: Table, column: int, rows: slice, values: np.ndarray) -> None:
    """Refuse 5% beside 0.05, or $5 beside €5, since the signs are not part of the numbers."""
    if table.parsed(column).dtype.kind in "if":
        return
    cells = table.cells(column)[rows]
    first_rows: dict[str, int] = {}
    if not UNIT.search("".join(cells)):
        return
    for row in np.flatnonzero(np.nan_to_num(values[rows]) != 0):
        unit = UNIT.search(cells[row])
        first_rows.setdefault(unit[0].strip() if unit else "", int(row))
    if len(first_rows) > 1:
        cases = [
            f"{quoted(cells[row])} on line {table.lines[rows][row]}" for row in first_rows.values()
        ]
        raise InputError(
            f"In {table.file}, {table.label(column)} mixes units: {' and '.join(cases)}. "
            "Write every value in the same unit."
        )


def _is_settled(table: Table, column: int) -> bool:
    sample = table.layout.samples[column]
    if table.decimal == "," and table.layout.delimiter == ",":
        return False  # pandas cannot use one character for both
    return table.decimal is not None or (
        any("." in cell and cell != "." for cell in sample)
        and first_ambiguous(sample, table.layout.delimiter) is None
    )


def _decimal_of(table: Table, column: int) -> tuple[str, list[str]]:
    cells = table.cells(column)
    if decimal := proven_decimal(cells) or table.decimal:
        return decimal, []
    row = first_ambiguous(cells, table.layout.delimiter)
    if row is None:
        return ".", []
    mark, other = (",", ".") if "," in cells[row] else (".", ",")
    if groups_thousands(cells):
        return other, [
            f"The {mark!r} in {quoted(cells[row])} on line {table.lines[row]} was taken to group "
            f"thousands, since the values below 1000 are whole. Pass {remedy('decimal', other)} "
            f"if so, or {remedy('decimal', mark)} if it marks decimals."
        ]
    raise InputError(
        f"In {table.file}, {quoted(cells[row])} on line {table.lines[row]} is ambiguous: "
        f"{mark!r} may mark the decimals or the thousands, and no other value tells which. "
        f"Pass {remedy('decimal', mark)} for decimals, or {remedy('decimal', other)} for thousands."
    )
