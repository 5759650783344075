"""Which pandas indexes and columns tell the time, and that time as numpy holds it."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from ljk_core.data.dates.calendar import DAY

_TIME_NAME = re.compile(r"years?|yr|(\w+[ _.])?date|datetime|time(_?stamp)?|t|period", re.I)
# Unnamed whole numbers in this range are years. Others are row numbers, and say nothing of time.
_YEARS = (600, 2500)
DATE_PARTS = ("year", "month", "day")
_EPOCH = np.datetime64(0, "us")


class Times(NamedTuple):
    # datetime64[us] or floats; NaT or NaN where a label has none.
    values: np.ndarray
    # Makes an index of the original kind from such values.
    as_index: Callable[[np.ndarray], pd.Index]


def is_time_name(name: Any) -> bool:
    return isinstance(name, str) and bool(_TIME_NAME.fullmatch(name.strip()))


def dates_from_parts(table: pd.DataFrame) -> pd.DatetimeIndex | None:
    """The dates that columns named year, month and perhaps day spell, if they all do."""
    parts = {str(name).lower(): column.to_numpy() for name, column in table.items()}
    if not {"year", "month"} <= set(parts) <= set(DATE_PARTS):
        return None
    numbers = pd.DataFrame({"day": 1, **parts}).apply(pd.to_numeric, errors="coerce")
    dates = pd.DatetimeIndex(pd.to_datetime(numbers, errors="coerce"), name="date")
    return None if dates.hasnans else dates


def times_of(index: pd.Index) -> Times | None:
    """None for labels that are not times."""
    if isinstance(index, pd.MultiIndex):
        if (dates := dates_from_parts(index.to_frame(allow_duplicates=True))) is not None:
            return _instants(dates)
        levels = (index.get_level_values(each) for each in range(index.nlevels))
        return next((times_of(each) for each in levels if each.dtype.kind == "M"), None)
    if isinstance(index, pd.PeriodIndex):
        starts = index.asfreq("us", "start").asi8.astype("M8[us]")
        return Times(starts, partial(_periods, index.freq))
    if isinstance(index, pd.TimedeltaIndex):
        return Times(_EPOCH + index.to_numpy().astype("m8[us]"), _durations)
    if index.dtype.kind == "M":
        return _instants(pd.DatetimeIndex(index))
    if index.dtype.kind in "iuf":
        return _numbers(index)
    dates = _as_dates(index)
    return None if dates is None else _instants(dates)


def _instants(index: pd.DatetimeIndex) -> Times:
    if index.unit == "ns" and not index.hasnans and (index.asi8 % 1000).any():
        # Microseconds would merge ticks that are distinct.
        elapsed = (index.asi8 - index.asi8.min()).astype(float)
        if np.diff(np.sort(elapsed)).min(initial=np.inf) < 1000:
            return Times(elapsed, partial(_nanoseconds_after, index.min()))
    wall = index.tz_localize(None).to_numpy().astype("M8[us]", copy=False)
    if index.tz is None:
        return Times(wall, pd.DatetimeIndex)
    # Data that run round the clock are even in UTC; the rest follow the wall.
    utc = index.tz_convert(None).to_numpy().astype("M8[us]")
    order = np.argsort(utc)
    changes = np.diff((wall - utc)[order]).astype(np.int64) != 0
    short_steps = np.diff(utc[order]).astype(np.int64) < DAY / 2
    runs_through = bool((changes & short_steps).any()) or index.hour.nunique() == 24
    zone = "UTC" if runs_through else index.tz
    return Times(utc if runs_through else wall, partial(_in_zone, zone, index.tz))


def _numbers(index: pd.Index) -> Times | None:
    numbers = index.to_numpy(dtype=float, na_value=np.nan)
    known = numbers[np.isfinite(numbers)]
    if not known.size:
        return None
    is_whole = bool((known == np.floor(known)).all())
    if is_whole and known.min() >= 1000_01:
        form = "%Y%m%d" if known.min() >= 1000_01_01 else "%Y%m"
        dates = pd.to_datetime(index.astype("Int64").astype(str), format=form, errors="coerce")
        if dates.notna().all():
            return _instants(dates)
    are_years = index.name is None and _YEARS[0] <= known.min() and known.max() <= _YEARS[1]
    # Other decimals, unless they run in order, may be any variable that the values were keyed by.
    is_running = not is_whole and (index.is_monotonic_increasing or index.is_monotonic_decreasing)
    if not (are_years or is_running or is_time_name(index.name)):
        return None
    return Times(np.where(np.isfinite(numbers), numbers, np.nan), partial(_like, is_whole))


def _as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """Date objects, or text that spells dates in one way only."""
    known = index.dropna()
    if not len(known):
        return None
    if not isinstance(known[0], str):
        return _parsed(index, None) if known.inferred_type in ("date", "datetime") else None
    if re.match(r"\d{4}(-\d\d|$)", known[0]):
        return _parsed(index, "ISO8601")
    if re.fullmatch(r"\d{4}-?Q[1-4]", known[0]):
        return _parsed(index, "mixed")
    forms = {"%b %Y", "%B %Y"} if known[0][:1].isalpha() else set()
    if match := re.match(r"\d\d?([./-])\d\d?\1\d{4}$", known[0]):
        forms = {match[1].join(each) for each in (("%d", "%m", "%Y"), ("%m", "%d", "%Y"))}
    elif re.match(r"\d{4}/|.*[A-Za-z]{3}.*\d{4}", known[0]):
        forms |= {guess_datetime_format(known[0])} - {None}
    readings = [each for form in sorted(forms) if (each := _parsed(index, form)) is not None]
    # 01/02/2024 has two readings; the one that runs more evenly is meant.
    return min(readings, key=_unevenness, default=None)


def _parsed(index: pd.Index, form: str | None) -> pd.DatetimeIndex | None:
    has_offsets = bool(re.search(r":\d\d(\.\d+)?[+-]\d", str(index.dropna()[0])))
    try:
        return pd.DatetimeIndex(pd.to_datetime(index, format=form, utc=has_offsets))
    except (ValueError, TypeError):
        return None


def _unevenness(dates: pd.DatetimeIndex) -> float:
    steps = np.diff(dates.dropna().asi8).astype(float)
    return float(steps.std() / np.abs(steps).mean()) if steps.any() else 0.0


def _periods(frequency: Any, times: np.ndarray) -> pd.Index:
    return pd.DatetimeIndex(times).to_period(frequency)


def _nanoseconds_after(start: pd.Timestamp, times: np.ndarray) -> pd.Index:
    return start + pd.to_timedelta(times.round(), "ns")


def _durations(times: np.ndarray) -> pd.Index:
    return pd.TimedeltaIndex(times - _EPOCH)


def _in_zone(read_as: Any, zone: Any, times: np.ndarray) -> pd.Index:
    summer = np.ones(times.size, bool)
    return pd.DatetimeIndex(times).tz_localize(read_as, summer, "shift_forward").tz_convert(zone)


def _like(is_whole: bool, times: np.ndarray) -> pd.Index:
    return pd.Index(times.round().astype(np.int64) if is_whole else times)
