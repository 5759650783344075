"""Closing remarks that can be told from the rows of a table by their words alone."""

from __future__ import annotations

from collections.abc import Container, Sequence

import numpy as np

from ljk_core.files.cells.kinds import Kind, is_comment, is_damaged_number, kind_of, without_flag
from ljk_core.files.table.lines import cells_of
from ljk_core.wording import on_lines, quoted

LONGEST_FOOTER = 50
_BOTTOM = 1 << 16


def footer_note(lines: Sequence[int] | np.ndarray, first_cell: str) -> str:
    return (
        f"Left out {on_lines(lines)} ({quoted(first_cell)}), "
        "taken for remarks or totals under the table."
    )


def without_remarks(data: bytes, delimiter: str, codes: Container[str]) -> tuple[bytes, list[str]]:
    """The text down to its last line that may hold a value, and a note on the rest."""
    bottom, end = data[-_BOTTOM:].split(b"\n")[1:][-LONGEST_FOOTER:], len(data)
    remarks: dict[int, str] = {}
    for from_end, line in enumerate(reversed(bottom)):
        cells = [] if is_comment(line.decode()) else [*filter(None, cells_of(line, delimiter))]
        if line.count(b'"') % 2 or not all(_is_prose(cell, codes) for cell in cells):
            break
        end -= len(line) + 1
        if cells:
            remarks[from_end] = cells[0]
    if not data[end:].strip():
        return data, []
    last = data.count(b"\n") + 1
    lines = [last - from_end for from_end in reversed(remarks)]
    return data[: end + 1], [footer_note(lines, remarks[max(remarks)])] if remarks else []


def _is_prose(cell: str, codes: Container[str]) -> bool:
    is_text = kind_of(without_flag(cell)) is Kind.TEXT
    return is_text and not is_damaged_number(cell) and cell.lower() not in codes
