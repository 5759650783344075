import io
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.signal

import ljk_core as ljk

NOISE = ljk.Arfima(0.25).simulate(600, seed=1)
MONTHS = pd.date_range("1970", periods=600, freq="MS")
SEASONAL = pd.Series(50 + NOISE + 3 * np.sin(np.arange(600) * np.pi / 6), MONTHS, name="flow")


def test_a_chain_keeps_the_index_and_the_name():
    pd.testing.assert_series_equal(
        ljk.transform(SEASONAL, "log", "diff"), np.log(SEASONAL).diff()[1:], check_freq=False
    )
    assert isinstance(ljk.transform(SEASONAL.tolist(), "detrend"), np.ndarray)
    np.testing.assert_allclose(
        ljk.transform(SEASONAL, "detrend"), scipy.signal.detrend(SEASONAL), atol=1e-12
    )


def test_a_table_is_transformed_by_column():
    table = pd.DataFrame({"a": SEASONAL, "b": SEASONAL[9:] * 2})
    expected = np.log(table).diff()[1:]
    pd.testing.assert_frame_equal(ljk.transform(table, "log-return"), expected, check_freq=False)
    with pytest.raises(ljk.InputError, match=r"Column 'b'.*positive.*1970-01-01"):
        ljk.transform(table.assign(b=-1.0), "log")


@pytest.mark.parametrize("holes", [[], [17, 200, 201]])
@pytest.mark.parametrize("period", [None, 12])
def test_a_whole_period_takes_off_the_means_of_the_calendar_months(holes, period):
    y = SEASONAL.drop(MONTHS[holes])
    expected = y - y.groupby(y.index.month).transform("mean") + y.mean()
    np.testing.assert_allclose(ljk.transform(y, "deseason", period=period), expected, atol=1e-11)
    kept = ljk.transform(y.reindex(MONTHS), "deseason", period=period)
    np.testing.assert_allclose(kept, expected.reindex(MONTHS), atol=1e-11)


@pytest.mark.parametrize("method", ["lpr", "jackknife", "local_whittle", "average"])
def test_the_hole_that_monthly_means_leave_in_the_periodogram_does_no_harm(method):
    anomalies = SEASONAL - SEASONAL.groupby(MONTHS.month).transform("mean")
    assert ljk.estimate(anomalies, method).d == pytest.approx(
        ljk.estimate(NOISE, method).d, abs=0.02
    )


def test_harmonics_of_a_year_leave_the_estimate_where_it_belongs():
    days = pd.date_range("2001", "2008-12-31")
    angle = 2 * np.pi * np.arange(days.size) / 365.25
    noises = ljk.Arfima(0.3).simulate(days.size, 20, seed=2)
    cleaned = [
        ljk.transform(pd.Series(each + 5 * np.sin(angle) + 2 * np.cos(3 * angle), days), "deseason")
        for each in noises
    ]
    moves = ljk.estimate_many(cleaned, "lpr") - ljk.estimate_many(noises, "lpr")
    assert abs(moves.mean()) < 0.01
    assert np.std(np.array(cleaned) - noises) < 0.35


def test_weekdays_are_known_by_their_dates_across_holidays():
    days = pd.bdate_range("2020", periods=300).delete([10, 77, 150])
    y = pd.Series(NOISE[:297] + 4 * (days.day_of_week == 0), days)
    means = ljk.transform(y, "deseason").groupby(days.day_of_week).mean()
    np.testing.assert_allclose(means, y.mean())


def test_zero_returns_count_as_half_the_smallest_other():
    with pytest.warns(ljk.DataWarning, match="1 zero return, at index 2"):
        result = ljk.transform(np.exp([0, 0.2, 0.2, -0.1]), "log-squared-return")
    np.testing.assert_allclose(result, np.log([0.2**2, 0.1**2, 0.3**2]))


@pytest.mark.parametrize(
    ("names", "period", "message"),
    [
        (["deseason"], None, "needs a period"),
        (["deseason"], 400, "does not fit twice"),
        (["deseason"], 1, "period must be"),
        (["diff"], 12, "for the transform 'deseason'"),
        (["deseasonalize"], None, "Did you mean 'deseason'"),
        ([], None, "at least one"),
    ],
)
def test_mistakes_name_the_remedy(names, period, message):
    with pytest.raises(ljk.InputError, match=message):
        ljk.transform(NOISE, *names, period=period)


def test_a_file_comes_back_dated_and_transformed():
    read = ljk.read_series(
        io.StringIO(SEASONAL.to_csv()), transform=["log", "deseason"], dated=True
    )
    assert (read.name, list(read.index)) == ("flow", list(MONTHS))
    np.testing.assert_array_equal(read, ljk.transform(SEASONAL, "log", "deseason"))


def test_fractional_diff_notes_a_mean_that_would_pass_for_memory():
    with pytest.warns(ljk.DataWarning, match="demean=True"):
        assert ljk.estimate(ljk.fractional_diff(NOISE + 100, 0.2), "lpr").d > 0.5
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        centred = ljk.fractional_diff(NOISE - NOISE.mean(), 0.2)
        np.testing.assert_allclose(ljk.fractional_diff(NOISE + 100, 0.2, True), centred, atol=1e-11)
        assert ljk.fractional_diff(NOISE + 100, 0.2, demean=False)[0] == pytest.approx(
            NOISE[0] + 100
        )
        np.testing.assert_allclose(ljk.fractional_diff(NOISE.cumsum(), 1), NOISE, atol=1e-11)


def test_a_difference_across_absent_dates_is_noted_and_the_remedy_works():
    months = pd.date_range("2000-01-01", periods=40, freq="MS")
    holed = pd.Series(np.arange(40.0), months).drop(months[10:20])
    with pytest.warns(ljk.DataWarning, match="either side of absent dates"):
        assert ljk.transform(holed, "diff").max() == 11
    assert ljk.transform(holed.reindex(months), "diff").max() == 1
