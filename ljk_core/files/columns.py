"""Which columns only label the rows, and which one is the series."""

from __future__ import annotations

import enum
import re

import numpy as np

from ljk_core.errors import InputError
from ljk_core.files.cells import MONTHS, Kind
from ljk_core.files.choosing import position_of
from ljk_core.files.numbers import parse_numbers
from ljk_core.files.table import Table
from ljk_core.wording import listed, quoted, remedy


class Role(enum.Enum):
    VALUES = "numbers"
    DATE = "dates"
    TIME = "times"  # as numbers: years, 20240131, seconds
    CYCLE = "parts of dates"  # months, days or hours, which start again and again
    ROW_NUMBER = "row numbers"
    TEXT = "text"
    EMPTY = "nothing"


_YEAR = "years?|yr|yyyy|jahr|ann[ée]e|año|ano|anno|jaar|år|rok|год|年"
_DATE = r"(\w+[ _.])?date|datum|fecha|datetime|time_?stamp|yyyymm(dd)?"
_CALENDAR_NAME = re.compile(f"{_YEAR}|{_DATE}")
_CYCLE_NAME = re.compile("month|mon?|mm|monat|mois|mes|quarter|qtr|week|day|dd|doy|hour|hr|minute")
# These can name a series too (reaction times, a price index), so the values must agree.
_TIME_NAME = re.compile(r"t|(decimal[ _.]?)?time([ _(].*)?|zeit|period|epoch|seconds?|step|trial")
_ROW_NAME = re.compile(r"unnamed: \d+|\.\.\.1|row[ _.]?(names?|number)?|index|idx|id|obs|no?\.?|#")


def column_roles(table: Table) -> list[Role]:
    roles: list[Role] = []
    for column in range(len(table.layout.names)):
        roles.append(_role(table, column, roles))
    return roles


def series_column(table: Table, roles: list[Role], choice: str | int | None) -> int:
    names = table.layout.names
    found = [at for at, role in enumerate(roles) if role is Role.VALUES]
    offer = listed([f"{at + 1} {quoted(names[at])}" if names[at] else at + 1 for at in found], 30)
    if choice is not None:
        column = position_of(choice, names, "column", table.file)
        if table.layout.kinds[column] is Kind.NUMBER or roles[column] is Role.VALUES:
            return column
        raise InputError(
            f"In {table.file}, {table.label(column)} holds {roles[column].value}, not a series. "
            + (f"Columns of numbers, counting from 1: {offer}." if found else "No column does.")
        )
    if len(found) > 1:  # A constant, such as a station's number, is no series.
        found = [at for at in found if not _is_constant(table, at)] or found
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            f"{table.file} has several columns of numbers: {offer}. Choose one by name or by "
            f"position from 1, such as {remedy('column', names[found[0]] or found[0] + 1)}."
        )
    contents = [
        f"{table.label(at)} holds {role.value} ({quoted(table.layout.samples[at][0])})"
        for at, role in enumerate(roles)
    ]
    raise InputError(
        f"Found no series in {table.file}: {listed(contents)}. If one of these is the series, "
        f"write it as plain numbers and choose it, such as {remedy('column', len(roles))}."
    )


def doubts_about(table: Table, column: int, role: Role, values: np.ndarray) -> list[str]:
    """A note if the column in use looks more like the rows' labels than like a series."""
    if role is Role.VALUES and not _counts(values[:1000]):
        return []
    what = "years or row numbers" if role is Role.VALUES else role.value
    return [f"The series is {table.label(column)}, which seems to hold {what}."]


def _is_constant(table: Table, column: int) -> bool:
    sample = table.layout.samples[column]
    return len(set(sample)) == 1 and table.parsed(column).nunique(dropna=False) == 1


def _role(table: Table, column: int, earlier: list[Role]) -> Role:
    kind, sample = table.layout.kinds[column], table.layout.samples[column]
    if kind is Kind.DATE:
        return Role.DATE
    if kind is Kind.TEXT:
        return Role.CYCLE if all(cell[:3].lower() in MONTHS for cell in sample[:12]) else Role.TEXT
    if kind is Kind.MISSING:  # so far: it may start further down
        parsed = table.parsed(column).dropna()
        numeric = np.isfinite(parse_numbers(map(str, parsed[:100]), table.decimal or ".")).any()
        return Role.VALUES if numeric else Role.TEXT if len(parsed) else Role.EMPTY
    numbers = parse_numbers(sample, table.decimal or ".")
    return _numeric_role(table, column, numbers[np.isfinite(numbers)], earlier)


def _numeric_role(table: Table, column: int, numbers: np.ndarray, earlier: list[Role]) -> Role:
    names = table.layout.names
    name = names[column].casefold()
    if len(numbers) and np.abs(numbers).max() > 1e19:
        return Role.VALUES
    steps = np.diff(numbers)
    whole = bool((numbers % 1 == 0).all())
    one_way = len(steps) > 0 and max(np.mean(steps >= 0), np.mean(steps <= 0)) >= 0.95
    if _CALENDAR_NAME.fullmatch(name) and (whole or one_way):
        return Role.TIME
    if _CYCLE_NAME.fullmatch(name) and whole and (one_way or _cycles(numbers, steps)):
        return Role.CYCLE if Role.TIME in earlier or not one_way else Role.TIME
    if column == 0 and not name and any(names) and whole:
        return Role.TIME if one_way and numbers.min() > 500 else Role.ROW_NUMBER
    if _ROW_NAME.fullmatch(name) and whole and one_way and _is_even(steps):
        return Role.ROW_NUMBER
    # The last column of numbers is the series unless another one can be.
    is_last = Role.VALUES not in earlier and Kind.NUMBER not in table.layout.kinds[column + 1 :]
    if is_last and (name or not _counts(numbers)):
        return Role.VALUES
    if _TIME_NAME.fullmatch(name) and one_way:
        return Role.TIME
    if one_way and (_is_even(steps) or _looks_like_dates(numbers, steps)):
        return Role.ROW_NUMBER if whole and numbers.min() in (0, 1) else Role.TIME
    follows_year = not name and column > 0 and earlier[-1] in (Role.TIME, Role.CYCLE)
    return Role.CYCLE if follows_year and whole and _cycles(numbers, steps) else Role.VALUES


def _counts(numbers: np.ndarray) -> bool:
    """Whether they go up, or down, by exactly one for longer than chance allows."""
    if len(numbers) <= 10 or numbers[0] == numbers[1]:
        return False
    return any((numbers[1:] == numbers[:-1] + step).all() for step in (1, -1))


def _is_even(steps: np.ndarray) -> bool:
    """Whether most steps are the same, give or take rounding, and are not zero."""
    if len(steps) < 2:
        return False
    usual = np.median(steps)
    same = np.abs(steps - usual) <= (0 if usual % 1 == 0 else 0.15 * abs(usual))
    return bool(usual != 0 and same.mean() >= 0.75)


def _looks_like_dates(numbers: np.ndarray, steps: np.ndarray) -> bool:
    """Years that repeat, 202401 or 20240131."""
    if (numbers % 1 != 0).any() or not steps.any():
        return False
    if numbers.min() >= 1000 and numbers.max() <= 2200:
        return bool(np.mean(np.abs(steps) <= 1) >= 0.95)
    dated = r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?"
    return all(re.fullmatch(dated, f"{number:.0f}") for number in numbers)


def _cycles(numbers: np.ndarray, steps: np.ndarray) -> bool:
    """Whether they count up, or down, and start again, as months and days do."""
    if len(steps) < 2 or numbers.min() < 0 or numbers.max() > 366:
        return False
    moves = steps[steps != 0]
    return _is_even(moves)
