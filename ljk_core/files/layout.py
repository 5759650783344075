"""Where a file's table begins and what its columns hold, judged from the top of the file."""

from __future__ import annotations

import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from ljk_core.errors import InputError
from ljk_core.files.cells import (
    TRAILING_COMMENT,
    Kind,
    is_comment,
    is_damaged_number,
    is_value,
    kind_of,
    plain,
)
from ljk_core.files.delimiters import ONE_COLUMN, find_delimiter, split
from ljk_core.files.header import Row, find_header
from ljk_core.files.options import Options
from ljk_core.wording import quoted, remedy

_ROWS_SAMPLED = 400
_MOST_LINES_SAMPLED = 100_000


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int  # of the data, counting from 1
    names: list[str]  # "" where a column has none
    kinds: list[Kind]
    samples: list[list[str]]  # the first cells of each column
    notes: list[str]


def find_layout(data: bytes, options: Options, file: str, delimiter: str | None = None) -> Layout:
    lines = _top_lines(data)
    if not lines:
        raise InputError(f"{file} is empty. It should hold a column of numbers.")
    _refuse_one_row(list(lines.values()), file)
    spoken = [line for line in lines.values() if not is_comment(line)]
    delimiter = delimiter or find_delimiter(spoken, options, file)
    every = [Row(number, line, split(line, delimiter)) for number, line in lines.items()]
    rows = [row for row in every if not is_comment(row.text) and not _is_blank(row, delimiter)]
    filled = [row.cells for row in rows if any(map(is_value, row.cells))]
    if not filled:
        raise InputError(
            f"Found no numbers in {file}"
            + (f"; line {rows[-1].line} is {quoted(rows[-1].text)}" if rows else "")
            + ". It should hold a column of them; if it does, name what separates the columns, "
            f"such as {remedy('delimiter', ':')}."
        )
    kinds = _column_kinds(filled[-_ROWS_SAMPLED // 4 :])
    start = _first_data_row(rows, kinds)
    above = [row for row in every if row.line < rows[start].line and any(row.cells)]
    names, body, notes = find_header(above, rows[start:], kinds, delimiter, options.header, file)
    if not body:
        raise InputError(f"{file} has a header and no values under it.")
    kinds += [Kind.MISSING] * (len(names) - len(kinds))
    samples = [
        [row.cells[at] if at < len(row.cells) else "" for row in body] for at in range(len(names))
    ]
    return Layout(delimiter, body[0].line, names, kinds, samples, notes)


def _top_lines(data: bytes) -> dict[int, str]:
    """The lines that are not blank, by number, until enough of them hold digits."""
    lines, with_digits = {}, 0
    for number, raw in enumerate(islice(io.BytesIO(data), _MOST_LINES_SAMPLED), start=1):
        line = TRAILING_COMMENT.sub("", raw.decode().rstrip("\r\n").replace("\r", " "))
        if plain(line):
            lines[number] = line
            with_digits += any(map(str.isdigit, line)) and not is_comment(line)
            if with_digits == _ROWS_SAMPLED:
                break
    return lines


def _is_blank(row: Row, delimiter: str) -> bool:
    # In a lone column, "" is how pandas writes a missing value.
    return not any(row.cells) and delimiter != ONE_COLUMN


def _column_kinds(rows: list[list[str]]) -> list[Kind]:
    widths = Counter(map(len, rows))
    # Some writers leave off a row's empty last cells, so the widest common row sets the width.
    common = [width for width, count in widths.items() if count >= 0.3 * len(rows)]
    width = max(common or widths)
    return [_prevailing_kind([row[at] for row in rows if at < len(row)]) for at in range(width)]


def _prevailing_kind(cells: list[str]) -> Kind:
    found = [kind_of(cell) for cell in cells]
    numbers, dates, words = map(found.count, (Kind.NUMBER, Kind.DATE, Kind.TEXT))
    # A series with many slips is still the series, to be refused line by line.
    if numbers > max(dates, words / 3):
        return Kind.NUMBER
    # Months in another language only sometimes look like dates, and serve as mere labels.
    if dates and words <= max(2, dates / 10):
        return Kind.DATE
    return Kind.TEXT if words else Kind.MISSING


def _first_data_row(rows: list[Row], kinds: list[Kind]) -> int:
    """Find a row with nothing amiss, then climb to the first one that is at all like it."""
    sound = (at for at, row in enumerate(rows) if _is_sound(row.cells, kinds))
    start = next(sound, len(rows) - 1)
    while start and (
        _is_data(rows[start - 1].cells, kinds)
        or _has_lost_label(rows, start - 1, kinds)
        or _is_remark_among_rows(rows, start - 1, kinds)
    ):
        start -= 1
    return start


def _under_values(cells: list[str], kinds: list[Kind]) -> list[tuple[str, Kind]]:
    """The row's cells in columns of numbers or dates, with the kind of each column."""
    pairs = zip(cells, kinds, strict=False)
    return [(cell, kind) for cell, kind in pairs if kind in (Kind.NUMBER, Kind.DATE)]


def _is_sound(cells: list[str], kinds: list[Kind]) -> bool:
    found = [(kind_of(cell), kind) for cell, kind in _under_values(cells, kinds)]
    agreeing = sum(each is kind for each, kind in found)
    wanted = min(2, kinds.count(Kind.NUMBER) + kinds.count(Kind.DATE))
    return agreeing >= wanted and all(each in (kind, Kind.MISSING) for each, kind in found)


def _is_data(cells: list[str], kinds: list[Kind]) -> bool:
    """Whether the row's first entry under a column of values is such a value, or it has none."""
    if any(kind_of(cell) is Kind.TEXT for cell in cells[len(kinds) :]):
        return _is_sound(cells, kinds)  # or else a title that starts with a number
    pairs = _under_values(cells, kinds)
    for cell, kind in pairs:
        if kind_of(cell) is not Kind.MISSING:
            return kind_of(cell) is kind or (kind is Kind.NUMBER and is_damaged_number(cell))
    # Beside a label, an empty cell may only pad out a title.
    return len(kinds) == 1 or any(cell for cell, _ in pairs if cell.strip("-"))


def _has_lost_label(rows: list[Row], at: int, kinds: list[Kind]) -> bool:
    """Whether a row just above the data has its values, under a date that cannot be read."""
    row = rows[at]
    if row.line + 1 != rows[at + 1].line or len(row.cells) != len(kinds):
        return False
    if Kind.NUMBER not in kinds[1:] or not _is_sound(row.cells[1:], kinds[1:]):
        return False
    # Whole numbers may be names (years, say), unless the row above offers names too.
    above = rows[at - 1].cells if at else []
    has_names_above = len(above) == len(kinds) and all(above[1:]) and row.cells[1] != "0"
    return has_names_above or any(is_value(cell) and not cell.isdecimal() for cell in row.cells[1:])


def _is_remark_among_rows(rows: list[Row], at: int, kinds: list[Kind]) -> bool:
    above = rows[at - 1].cells if at else []
    is_short = not any(rows[at].cells[1:])
    return is_short and sum(map(bool, above)) >= len(kinds) > 1 and _is_data(above, kinds)


def _refuse_one_row(lines: list[str], file: str) -> None:
    if len(lines) <= 2 and re.search(r"(?:[,;\s]+[-+.]*\d[-+.\deE]*){12}", lines[-1][:2000]):
        raise InputError(
            f"The values in {file} run along a row. Save the series as a column, one value a line."
        )
