"""The index that each way of writing the time gives."""

import numpy as np
import pandas as pd
import pytest

import ljk_core as ljk

N = 120
VALUES = np.random.default_rng(0).normal(size=N).round(3)
HOURS = pd.date_range("2019-12-29", periods=N, freq="h")
DAYS = pd.date_range("2019-11-20", periods=N)
WEEKS = pd.date_range("2019-06-03", periods=N, freq="7D")
MONTHS = pd.date_range("2001-03", periods=N, freq="MS")
QUARTERS = pd.date_range("1990-04", periods=N, freq="QS")
SEASONS = np.array(
    ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]
)
GERMAN = np.array(
    ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
)

NUMBERED = {
    "month": (MONTHS, {"year": MONTHS.year, "month": MONTHS.month}),
    "quarter": (QUARTERS, {"year": QUARTERS.year, "qtr": QUARTERS.quarter}),
    "week": (WEEKS, {"year": WEEKS.isocalendar().year.values, "week": WEEKS.strftime("%V")}),
    "day of year": (DAYS, {"year": DAYS.year, "day": DAYS.day_of_year}),
    "day": (DAYS, {"YEAR": DAYS.year, "MO": DAYS.month, "DY": DAYS.day}),
    "hour": (HOURS, {"yr": HOURS.year, "mm": HOURS.month, "dd": HOURS.day, "hh": HOURS.hour}),
    "date and hour": (HOURS, {"date": HOURS.date, "HE": HOURS.hour}),
    "compact date and hour": (HOURS, {"date": HOURS.strftime("%Y%m%d"), "hour": HOURS.hour}),
    "compact hour": (HOURS, {"when": HOURS.strftime("%Y%m%d%H")}),
    "season": (MONTHS, {"SEAS": SEASONS[MONTHS.month - 1], "YR": MONTHS.year}),
    "German month": (MONTHS, {"Jahr": MONTHS.year, "Monat": GERMAN[MONTHS.month - 1]}),
    "Q1": (QUARTERS, {"year": QUARTERS.year, "p": [f"Q{q}" for q in QUARTERS.quarter]}),
    "year.quarter": (QUARTERS, {"date": QUARTERS.year + QUARTERS.quarter / 10}),
    "water year": (MONTHS, {"WY": MONTHS.year + (MONTHS.month > 9), "month": MONTHS.month}),
    "decimal year too": (
        MONTHS,
        {"dec": 2001.17 + np.arange(N) / 12, "year": MONTHS.year, "month": MONTHS.month},
    ),
}


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(("dates", "columns"), NUMBERED.values(), ids=NUMBERED)
def test_parts_make_real_dates(indexed, dates, columns, header):
    frame = pd.DataFrame({**columns, "x": VALUES})
    series, notes = indexed(frame.to_csv(index=False, header=header))
    assert (series.tolist(), notes) == (VALUES.tolist(), "")
    assert series.index.tolist() == dates.tolist()
    kept, _ = indexed(frame.drop(50).to_csv(index=False, header=header), missing="keep")
    assert kept.index[kept.isna()].tolist() == [dates[50]]


@pytest.mark.parametrize(("header", "name"), [("Jahr,x\n", "year"), ("", "year"), ("t,x\n", "t")])
def test_whole_years_are_integers(indexed, header, name):
    series, _ = indexed(header + "1871,5\n1872,3\n1873,4\n1874,9\nSource: a survey\n")
    pd.testing.assert_index_equal(series.index, pd.Index([1871, 1872, 1873, 1874], name=name))


@pytest.mark.parametrize(("part", "count"), [("week", 52), ("dekad", 36)])
def test_years_of_equal_parts_have_no_gaps(indexed, part, count):
    years, parts = np.divmod(np.arange(8 * count), count)
    frame = pd.DataFrame({"year": 2001 + years, part: parts + 1, "x": np.sin(years + parts**2)})
    series, notes = indexed(frame.to_csv(index=False))
    assert (len(series), notes) == (8 * count, "")


def test_a_model_year_of_360_days_stays_in_order(clean):
    days = np.arange(720)
    frame = pd.DataFrame({"year": 2001 + days // 360, "month": days // 30 % 12 + 1})
    frame = frame.assign(day=days % 30 + 1, x=days**2 % 101)
    assert clean(frame.to_csv(index=False)) == frame.x.tolist()


def test_padding_for_days_that_do_not_exist_is_dropped(indexed):
    rows = [
        f"2001,{m},{d},{'NA' if m == 2 and d > 28 else d % 7}"
        for m in (1, 2, 3)
        for d in range(1, 32)
    ]
    series, notes = indexed("\n".join(["year,month,day,x", *rows]))
    assert (series.index.tolist(), notes) == (pd.date_range("2001", "2001-03-31").tolist(), "")


def test_the_dates_give_the_season(indexed):
    frame = pd.DataFrame({"year": QUARTERS.year, "quarter": QUARTERS.quarter})
    frame["x"] = VALUES + 9 * QUARTERS.quarter
    series, _ = indexed(frame.to_csv(index=False), transform="deseason")
    np.testing.assert_allclose(series, ljk.transform(frame.x.to_numpy(), "deseason", period=4))


@pytest.mark.parametrize("step", [1, -1])
def test_months_in_an_unknown_language_keep_their_order(indexed, step):
    names = np.array([f"kuu-{letter}" for letter in "qwertyuiopas"])
    frame = pd.DataFrame({"year": MONTHS.year, "month": names[MONTHS.month - 1], "x": VALUES})
    series, _ = indexed(frame[::step].to_csv(index=False))
    assert list(series.items()) == list(zip(MONTHS, VALUES, strict=True))


def test_a_dry_river_is_no_quarter(noted):
    frame = pd.DataFrame({"date": DAYS, "Q": [0] * 117 + [3, 1, 2], "rain": VALUES})
    with pytest.raises(ljk.InputError, match="several columns of numbers: 2 'Q'"):
        noted(frame.to_csv(index=False))
