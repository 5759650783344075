"""Evening out a table with blank lines, comments or uneven rows, so that pandas can take it."""

from __future__ import annotations

import csv
import io
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ljk_core.errors import InputError
from ljk_core.files.cells import TRAILING_COMMENT, is_comment, is_value
from ljk_core.files.delimiters import ONE_COLUMN, split
from ljk_core.files.layout import Layout
from ljk_core.files.options import WHITESPACE
from ljk_core.wording import counted, quoted, remedy

_MOST_LINES_IN_A_CELL = 100


def tidy_rows(data: bytes, layout: Layout, file: str) -> tuple[bytes, np.ndarray, np.ndarray]:
    """The rows at full width, separated by ONE_COLUMN; their lines; the blank lines among them."""
    width, delimiter = len(layout.names), layout.delimiter
    tidy = io.StringIO()
    writer = csv.writer(tidy, delimiter=ONE_COLUMN, lineterminator="\n", quoting=csv.QUOTE_ALL)
    lines, blank = array("q"), array("q")
    for number, line in _records(data, layout, file):
        if _is_plain_row(line, delimiter, width):
            tidy.write(line.replace(delimiter, ONE_COLUMN) + "\n")
            lines.append(number)
            continue
        cells = split(line, delimiter)
        if not any(cells) and not (width == 1 and '"' in line):
            blank.append(number)
            continue
        # Words that spill past the last column are a remark; values there are a broken row.
        if any(cells[width:]) and any(map(is_value, cells[:width])):
            raise InputError(
                f"Line {number} of {file}, {quoted(line)}, has {len(cells)} cells, but the table "
                f"has {counted(width, 'column')}. Mend the line, put quotes round numbers that "
                f"hold the delimiter, or name another, such as {remedy('delimiter', ';')}."
            )
        writer.writerow((cells + [""] * width)[:width])
        lines.append(number)
    blanks = np.array(blank, dtype=int)
    return tidy.getvalue().encode(), np.array(lines, dtype=int), blanks[blanks < lines[-1]]


def _is_plain_row(line: str, delimiter: str, width: int) -> bool:
    """Whether the line needs no splitting, as nearly all lines of a long file do not."""
    is_full = line[-1:].isdigit() and line.count(delimiter) == width - 1
    return is_full and delimiter != WHITESPACE and '"' not in line and ONE_COLUMN not in line


def _records(data: bytes, layout: Layout, file: str) -> Iterator[tuple[int, str]]:
    """The table's lines without comments, joined where a quoted cell runs over several."""
    stream = io.BytesIO(data)
    for _ in range(layout.first_line - 1):
        stream.readline()
    lines = enumerate(io.TextIOWrapper(stream, encoding="utf-8"), start=layout.first_line)
    for number, line in lines:
        if not line[0].isdigit() and is_comment(line):
            continue
        line = line.rstrip("\n")
        if "#" in line:
            line = TRAILING_COMMENT.sub("", line)
        if '"' in line:
            line = _joined(line, lines, layout.delimiter, f"Line {number} of {file}")
        yield number, line


def _joined(line: str, lines: Iterator[tuple[int, str]], delimiter: str, where: str) -> str:
    further = islice(lines, _MOST_LINES_IN_A_CELL)
    while _ends_inside_quotes(line, delimiter):
        _, more = next(further, (0, None))
        if more is None:
            raise InputError(f"{where} opens a quotation mark that is never closed. Remove it.")
        line += " " + more.rstrip("\n")
    return line


def _ends_inside_quotes(line: str, delimiter: str) -> bool:
    # An odd mark in the middle of a cell, as in 5" pipe, opens nothing.
    return line.count('"') % 2 == 1 and split(line + delimiter + "end", delimiter)[-1] != "end"
