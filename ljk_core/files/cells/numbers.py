"""Numbers from text, whichever mark separates the decimals and the thousands."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from ljk_core.files.cells.kinds import NUMBER_WITH, bare_number

_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ", '"),
    ",": str.maketrans("dD,", "ee.", ". '"),
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# A missing code is -999, never -999000.
_CODE_WITH_DECIMALS = re.compile(r"-999?[.,]000")


def parse_numbers(cells: Iterable[str], decimal: str) -> np.ndarray:
    """Each cell's correctly rounded value, or nan where it is not a number."""
    is_number, to_python = NUMBER_WITH[decimal].fullmatch, _TO_PYTHON[decimal]

    def parse(cell: str) -> float:
        if is_number(cell) or is_number(cell := bare_number(cell)):
            return float(cell.translate(to_python))
        return np.nan

    return np.fromiter(map(parse, cells), dtype=float)


def proven_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in map(bare_number, cells):
        if _CODE_WITH_DECIMALS.fullmatch(cell):
            return cell[-4]
        if "." in cell or "," in cell:
            marks = [mark for mark, number in NUMBER_WITH.items() if number.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def groups_thousands(cells: Iterable[str]) -> bool:
    """Whether the like of 1,120 stands among several whole hundreds.

    Whoever kept that last zero as a decimal would have written 963 as 963,000.
    """
    numbers = [bare_number(cell).lstrip("+-") for cell in cells]
    whole = [len(cell) for cell in numbers if cell.isdigit()]
    keeps_zero = any(cell.endswith("0") and _EITHER_WAY.fullmatch(cell) for cell in numbers)
    return keeps_zero and whole.count(3) >= 3 and max(whole) == 3


def first_ambiguous(cells: Iterable[str], delimiter: str) -> int | None:
    """Where a column with no proven decimal mark first holds the like of 1,234.

    A column made only of the like of 1.234 has three decimals, unless semicolons point to a
    country that groups thousands so. Beside 963, though, 1.234 may well be the larger.
    """
    numbers = [bare_number(cell) for cell in cells]
    row = next((row for row, cell in enumerate(numbers) if _EITHER_WAY.fullmatch(cell)), None)
    if row is None or "," in numbers[row] or delimiter == ";":
        return row
    whole = [digits for cell in numbers if (digits := cell.lstrip("+-")).isdigit()]
    return row if whole and max(map(len, whole)) <= 3 else None
