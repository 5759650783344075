"""When each row was observed, from whichever columns say so."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ljk_core.data.times import is_time_name
from ljk_core.files.cells.dates import best_dates, is_clock, plain_iso_dates, times_of_day
from ljk_core.files.cells.kinds import Kind
from ljk_core.files.cells.months import month_of
from ljk_core.files.columns import calendars, names, patterns
from ljk_core.files.columns.roles import Role, having
from ljk_core.files.table.table import Table

_DAY_IN_MICROSECONDS = 86_400e6
_ROWS_JUDGED = 3000
# The units that an unnamed part can have after each coarser one, by its largest value.
_FINER = {
    "year": (
        *((2, "season"), (4, "quarter"), (12, "month"), (36, "season")),
        *((53, "week"), (73, "season"), (366, "day of year")),
    ),
    "month": ((31, "day"), (366, "day of year")),
    "day": ((24, "hour"), (288, "season"), (2400, "hour")),
    "day of year": ((24, "hour"), (288, "season"), (2400, "hour")),
    "hour": ((60, "minute"),),
}
_NAMES_OF_SEVERAL_UNITS = ("mm", "mn", "period")


@dataclass(frozen=True)
class Clock:
    times: np.ndarray  # datetime64[us] or float; NaT or nan where a row has none
    label: str  # for messages
    column: int | None = None
    name: str = ""
    is_count: bool = False  # of rows, which says nothing of what they hold
    is_assembled: bool = False  # from a year and its parts, which may name no real day

    def take(self, rows: np.ndarray | slice) -> Clock:
        return dataclasses.replace(self, times=self.times[rows])

    def index(self) -> pd.Index:
        """Under a name by which `ljk_core.data` knows it for times, should it come back."""
        if self.times.dtype.kind == "M":
            return pd.Index(self.times, name=self.name or "date")
        known = self.times[~np.isnan(self.times)]
        is_whole = patterns.is_whole(self.times) and np.abs(known).max(initial=0) < 2**53
        are_years = names.YEAR.fullmatch(self.name.casefold()) or patterns.are_years(
            np.floor(known)
        )
        usual = "year" if are_years and not self.is_count else "time"
        times = self.times.astype(np.int64) if is_whole else self.times
        return pd.Index(times, name=self.name if is_time_name(self.name) else usual)


def find_clock(table: Table, roles: list[Role]) -> Clock | None:
    dated = having(roles, Role.DATE)
    hours = [at for at in dated if is_clock(table.shape.samples[at][0])]
    days = [at for at in dated if at not in hours]
    if columns := days + having(roles, Role.TIME):
        return _from_calendar(table, roles, _best_column(table, roles, columns), hours)
    if hours:
        times = times_of_day(table.cells(hours[0]))
        times[~np.isnan(times)] = np.unwrap(times[~np.isnan(times)], period=_DAY_IN_MICROSECONDS)
        return Clock(times / 1e6, table.label(hours[0]), hours[0])
    for column in having(roles, Role.ROW_NUMBER):
        return Clock(_numbers(table, column), table.label(column), column, is_count=True)
    # With no year beside it, a column such as "day" is the time if it never starts again.
    for column in having(roles, Role.CYCLE):
        numbers = _numbers(table, column)
        if patterns.runs_one_way(np.diff(numbers)) and len(pd.unique(numbers)) > 0.9 * len(numbers):
            return Clock(numbers, table.label(column), column)
    return None


def _are_days(dates: np.ndarray) -> bool:
    return not np.any(dates > dates.astype("M8[D]"))


def _is_distinct(numbers: np.ndarray) -> bool:
    return len(pd.unique(numbers)) == len(numbers)


def _best_column(table: Table, roles: list[Role], columns: list[int]) -> int:
    """The finest calendar, rather than a date of publication or a decimal year beside it."""
    if len(columns) == 1:
        return columns[0]
    top = table.take(np.arange(min(len(table), _ROWS_JUDGED)))

    def merit(column: int) -> tuple[int, bool]:
        times = _from_calendar(top, roles, column, []).times
        is_dated = times.dtype.kind == "M" or roles[column] is Role.DATE
        is_known = is_dated or names.YEAR.fullmatch(table.names[column].casefold())
        distinct = len(np.unique(times[~np.isnan(times)]))
        # Any column that rises evenly has the role of time, and may be a mere count.
        return (distinct if is_known or distinct == 1 else 2), is_dated

    return max(columns, key=merit)


def _from_calendar(table: Table, roles: list[Role], column: int, hours: list[int]) -> Clock:
    name = table.names[column]
    if roles[column] is Role.DATE:
        times = plain_iso_dates(table.parsed(column))
        times = best_dates(table.cells(column)) if times is None else times
    else:
        times = _numbers(table, column)
        dates = calendars.spelled_dates(times, name)
        times = times if dates is None else dates
    cycles = having(roles, Role.CYCLE)
    is_assembled = bool(cycles) and times.dtype.kind != "M"
    if is_assembled and patterns.is_whole(times[~np.isnan(times)]):
        parts = _parts(table, cycles, "year")
        if name.casefold() == "yy" and np.nanmax(times, initial=0) < 100:
            times = _with_centuries(times)
        if (finer := calendars.within_years(times, parts)) is not times:
            times, name = finer, ""
        if times.dtype.kind == "M" and {"day", "day of year"} & set(parts):
            times = calendars.within_days(times, parts)
    elif times.dtype.kind == "M" and cycles and _are_days(times) and not _is_distinct(times):
        times = _refined(times, table, cycles)
    if times.dtype.kind == "M" and hours and _are_days(times):
        times = times + np.nan_to_num(times_of_day(table.cells(hours[0]))).astype("m8[us]")
    return Clock(times, table.label(column), column, name, is_assembled=is_assembled)


def _refined(dates: np.ndarray, table: Table, cycles: list[int]) -> np.ndarray:
    """Months with a column of days, or days with a column of hours."""
    # A month or a weekday beside the date only repeats it.
    is_same = dates[1:] == dates[:-1]
    cycles = [at for at in cycles if np.nan_to_num(np.diff(_part(table, at)))[is_same].any()]
    are_months = not np.any(dates > dates.astype("M8[M]"))
    parts = _parts(table, cycles, "month" if are_months else "day")
    if are_months and "day" in parts:
        dates = dates + (parts["day"].clip(1, 31) - 1).astype("m8[D]")
    return calendars.within_days(dates, parts)


def _parts(table: Table, columns: list[int], coarser: str) -> dict[str, np.ndarray]:
    """Each column's numbers under its unit, for columns that divide the unit `coarser`."""
    numbers = {at: _part(table, at) for at in columns}
    parts: dict[str, np.ndarray] = {}
    # The coarsest changes least, but one that never changes is known only by its place.
    changes = {at: np.count_nonzero(np.diff(numbers[at])) for at in columns}
    for at in sorted(columns, key=changes.__getitem__) if all(changes.values()) else columns:
        top = np.nanmax(numbers[at], initial=0)
        if table.shape.kinds[at] is not Kind.NUMBER:
            unit = "month" if _holds_months(table, at) else "season"
        else:
            unit = _unit(table.names[at].casefold(), top, coarser, is_alone=len(columns) == 1)
        parts.setdefault(unit, numbers[at])
        coarser = unit if unit in _FINER else coarser
    return parts


def _unit(name: str, top: float, coarser: str, is_alone: bool) -> str:
    """As named, or else as its place and largest value suggest. Any other cycle is a "season"."""
    unit = names.unit_named(name)
    if unit == "day" and coarser == "year" and (top > 31 or is_alone):
        return "day of year"
    if unit is not None and name not in _NAMES_OF_SEVERAL_UNITS:
        return unit
    if coarser == "year" and top <= 12 and (not is_alone or unit == "month"):
        return "month"
    return next((each for most, each in _FINER.get(coarser, ()) if top <= most), "season")


def _part(table: Table, column: int) -> np.ndarray:
    """Numbers, months for their names, or else the order in which the labels first come."""
    if table.shape.kinds[column] is Kind.NUMBER:
        return _numbers(table, column)
    codes, labels = pd.factorize(table.cells(column))
    if _holds_months(table, column):
        return np.array([month_of(label) or np.nan for label in labels])[codes]
    return np.where(labels == "", np.nan, np.arange(len(labels)))[codes]


def _holds_months(table: Table, column: int) -> bool:
    labels = set(table.cells(column)[:_ROWS_JUDGED]) - {""}
    return sum(month_of(label) is not None for label in labels) >= 0.7 * len(labels)


def _with_centuries(years: np.ndarray) -> np.ndarray:
    known, full = ~np.isnan(years), years.copy()
    full[known] = np.unwrap(years[known], period=100)
    return full + (2000 if np.nanmax(full, initial=0) < 50 else 1900)


def _numbers(table: Table, column: int) -> np.ndarray:
    numbers = table.numbers(column)
    return np.where(np.abs(numbers) < 1e19, numbers, np.nan)
