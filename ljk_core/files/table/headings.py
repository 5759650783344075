"""A header made of times, as above series that run along rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ljk_core.files.cells.kinds import Kind, is_comment, is_value, kind_of, plain
from ljk_core.files.table.delimiters import DELIMITERS, split

# 1960, and as the World Bank, R, Stata and the IMF write it: 1960 [YR1960], X1960, yr1960, F1960.
_YEAR = re.compile(r"(?i)(?:[xyf]|yr|year)?_?((?:1\d|2[0-2])\d\d)(?:\.0| ?\[YR\d{4}\])?")
_COMPACT = re.compile(r"(?:1[6-9]|2[01])\d\d(?:0[1-9]|1[0-2])(?:[0-3]\d)?")
_FEWEST_TIMES = 3
_LINES_SEARCHED = 30


def heading_time(name: str) -> str | None:
    """The year or date in a heading, without its trimmings."""
    text = plain(name)
    if year := _YEAR.fullmatch(text):
        return year[1]
    is_date = _COMPACT.fullmatch(text) or (kind_of(text) is Kind.DATE and len(text) > 5)
    return text if is_date else None


def time_columns(names: Sequence[str]) -> list[int]:
    """The columns headed by times, if those are distinct, side by side, and most of the names."""
    times = {at: time for at, name in enumerate(names) if (time := heading_time(name))}
    columns, others = list(times), [name for at, name in enumerate(names) if at not in times]
    if len(set(times.values())) < max(_FEWEST_TIMES, len(times)) or any(map(is_value, others)):
        return []
    if columns[-1] - columns[0] >= len(columns):
        return []
    if all(len(time) == 4 for time in times.values()):
        steps = np.diff([int(time) for time in times.values()])
        usual = np.median(steps)
        if abs(usual) not in (1, 2, 5, 10) or (steps * usual <= 0).any():
            return []
    return columns


def find_time_header(lines: dict[int, str], delimiter: str | None) -> tuple[int, str] | None:
    """The line of such a header and its delimiter, if it comes before any row of values."""
    top = [(at, line) for at, line in lines.items() if not is_comment(line)][:_LINES_SEARCHED]
    for mark in [delimiter] if delimiter else DELIMITERS:
        for (number, line), (_, below) in pairwise(top):
            cells = split(line, mark)
            if columns := time_columns(cells):
                under = split(below, mark)[columns[0] :][: len(columns)]
                # Rows of data can hold several dates too, but then so does the next.
                if under and not all(map(heading_time, under)):
                    return number, mark
            if sum(map(is_value, cells[:50])) >= _FEWEST_TIMES:
                break
    return None
