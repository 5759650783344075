"""The rows that `where` asks for."""

from __future__ import annotations

import difflib
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ljk_core.errors import InputError
from ljk_core.files.cells.numbers import parse_numbers
from ljk_core.files.choosing import folded, position_of
from ljk_core.files.options import as_list
from ljk_core.files.table.table import Table
from ljk_core.wording import listed, quoted

_MOST_VALUES_SHOWN = 12


def selected(table: Table, where: Mapping[Any, Any]) -> Table:
    """The rows in which each of these columns holds its value, or one of its list of values."""
    for choice, wanted in where.items():
        column = position_of(choice, table.names, "column", table.file)
        codes, distinct = pd.factorize(table.keys(column))
        matches = np.zeros(len(distinct), bool)
        for value in map(str, as_list(wanted) or [""]):
            if not (found := _equal_to(value, distinct)).any():
                nearest = difflib.get_close_matches(value, distinct[:5000].tolist())
                others = listed([*dict.fromkeys([*nearest, *distinct])], _MOST_VALUES_SHOWN, quoted)
                raise InputError(
                    f"In {table.file}, no row has {quoted(value)} in {table.label(column)}"
                    f"{' and meets the other conditions' * (choice != next(iter(where)))}. "
                    f"The values there are {others}."
                )
            matches |= found
        table = table.take(np.flatnonzero(matches[codes]))
    return table


def where_remedy(table: Table, values: Mapping[int, str]) -> str:
    """The option that picks the rows with these values in these columns."""
    names = table.names
    where = {
        names[at] if names[at] and names.count(names[at]) == 1 else at + 1: value
        for at, value in values.items()
    }
    flags = " ".join(f"--where {shlex.quote(f'{key}={value}')}" for key, value in where.items())
    return f"{flags} (where={where!r})"


def _equal_to(value: str, cells: np.ndarray) -> np.ndarray:
    """As written; or else in any letter case; or else as numbers, so that 7 finds 007."""
    if (exact := cells == value).any():
        return exact
    if (alike := np.array([folded(cell) == folded(value) for cell in cells])).any():
        return alike
    return parse_numbers(cells, ".") == parse_numbers([value], ".")[0]
