"""Calendars are checked against pandas' own date ranges."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ljk_core as ljk
from ljk_core.data.sources import as_time_series

_HALF_HOURS = pd.date_range("2024-01-01", periods=4000, freq="30min")
CALENDARS = {
    **{
        freq: pd.date_range("2001-01-01", periods=120, freq=freq)
        for freq in ("D", "B", "W-FRI", "MS", "ME", "BME", "BMS", "QE", "YS", "h", "10min", "4W")
    },
    "mid-month": pd.date_range("2001", periods=120, freq="MS") + pd.Timedelta(days=14),
    "zoned": pd.date_range("2024-03-28", periods=120, freq="h", tz="Europe/Paris"),
    "zoned days": pd.date_range("2024-01-01", periods=120, tz="Europe/Paris"),
    "periods": pd.period_range("2001", periods=120, freq="M"),
    "fiscal": pd.period_range("2001", periods=120, freq="Q-MAR"),
    "years": pd.Index(np.arange(1871, 1991)),
    "sessions": _HALF_HOURS[(_HALF_HOURS.day_of_week < 5) & _HALF_HOURS.hour.isin(range(9, 16))],
}


def dated(index):
    return as_time_series(pd.Series(np.arange(len(index), dtype=float), index))


@pytest.mark.parametrize("name", CALENDARS)
def test_the_next_dates(name):
    index = CALENDARS[name]
    assert list(dated(index[:-30]).timeline.following(30)) == list(index[-30:])


@given(st.sampled_from([*CALENDARS]), st.integers(15, 60), st.integers(6, 11))
def test_absent_dates_are_put_back(name, start, length):
    index = CALENDARS[name]
    start += 3 * (name == "sessions" and (start + length) % 14 == 0)  # A late close is no gap.
    filled = dated(index.delete(slice(start, start + length))).on_calendar()
    assert list(filled.timeline.index) == list(index)
    assert np.flatnonzero(np.isnan(filled.values)).tolist() == [*range(start, start + length)]


def test_gaps_are_seen_when_nearly_half_of_the_days_are_absent():
    days = pd.date_range("2001", periods=999)
    kept = np.r_[True, np.random.default_rng(0).random(997) < 0.5, True]
    assert dated(days[kept]).on_calendar().timeline.index.equals(days)


@pytest.mark.parametrize(
    ("index", "periods"),
    [
        (pd.date_range("2001", periods=60, freq="MS"), (12,)),
        (pd.period_range("2001", periods=60, freq="Q"), (4,)),
        (pd.date_range("2001", periods=200, freq="W"), (52.18,)),
        (pd.date_range("2001", periods=100), (7,)),
        (pd.date_range("2001", periods=730), (7, 365.25)),
        (pd.bdate_range("2001", periods=1000), (5, 261)),
        (pd.date_range("2001", periods=1000, freq="h"), (24, 168)),
        (pd.Index((1900 + np.arange(99) / 12).round(3)), (12,)),
        (CALENDARS["sessions"], (14, 70)),
        (CALENDARS["years"], ()),
        (pd.RangeIndex(50), ()),
    ],
)
def test_the_periods_that_dates_suggest(index, periods):
    assert dated(index).timeline.periods == pytest.approx(periods, rel=2e-3)


def test_a_mistyped_year_is_refused_before_it_fills_the_memory():
    seconds = pd.date_range("2001", periods=50, freq="s").append(pd.DatetimeIndex(["2201"]))
    with pytest.raises(ljk.InputError, match=r"past the limit.*2201-01-01"):
        dated(seconds).on_calendar()


def test_regressors_follow_the_series_by_index_or_by_position():
    days = pd.date_range("2001", periods=8)
    y = pd.Series([np.nan, 1, 2, 3, 4, 5, 6, 7], days).iloc[[7, 3, 0, 1, 2, 6, 5]]
    timeline = as_time_series(y).on_calendar().timeline
    by_position, names = timeline.align(10 * y.to_numpy())
    np.testing.assert_array_equal(by_position[:, 0], [10, 20, 30, np.nan, 50, 60, 70])
    assert names == ["x1"]
    table = pd.DataFrame({"date": days, "year": np.arange(8)})[::-1]
    values, names = timeline.align(table)
    assert (values[:, 0].tolist(), names) == ([1, 2, 3, 4, 5, 6, 7], ["year"])
    with pytest.raises(ljk.InputError, match="lacks 2001-01-08"):
        timeline.align(table[1:])
    with pytest.raises(ljk.InputError, match="has 3 rows"):
        timeline.align(np.ones(3))
