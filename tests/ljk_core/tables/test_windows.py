import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import ljk_core as ljk
from ljk_core.cli.main import main

Y = pd.Series(ljk.Arfima(0.3).simulate(400, seed=1), pd.date_range("2001-01-01", periods=400))


@given(st.sampled_from(["lpr", "jackknife", "whittle"]), st.integers(60, 400), st.integers(50, 500))
def test_each_row_is_the_estimate_of_its_window(method, window, step):
    table = ljk.rolling(Y, window, method, step)
    ends = range(window, Y.size + 1, step)
    assert list(table.index) == [Y.index[end - 1] for end in ends]
    fits = [ljk.estimate(Y.iloc[end - window : end], method) for end in ends]
    expected = [[fit.d, fit.std_err, *fit.conf_int(), window] for fit in fits]
    np.testing.assert_allclose(table[["d", "std_err", "low", "high", "n"]], expected, atol=1e-7)


def test_positions_are_those_of_the_input():
    assert ljk.rolling(np.r_[np.nan, Y], 399, "lpr").index.tolist() == [399, 400]


def test_only_the_windows_with_a_trouble_suffer_from_it():
    y = Y.drop(Y.index[[250]])
    y.iloc[120], y.iloc[299:] = np.nan, 1.0
    table = ljk.rolling(y, 100, "lpr")
    ends = np.arange(99, y.size)
    assert table.error.str.contains("missing").tolist() == ((ends >= 120) & (ends < 220)).tolist()
    assert table.notes.str.contains("absent").tolist() == ((ends >= 250) & (ends < 349)).tolist()
    assert "constant" in table.error.iloc[-1]
    assert (table.d.isna() == (table.error != "")).all()


def test_a_method_that_takes_gaps_gets_each_windows_dates():
    def missing_share(y, *, timeline):
        return ljk.Estimate(np.isnan(y).mean(), notes=[timeline.text(0)])

    ljk.register_estimator("share", missing_share, gaps=True, dated=True)
    table = ljk.rolling(Y.drop(Y.index[110:120]), 100, "share", step=100)
    assert table.d.tolist() == [0, 0.1, 0, 0]
    assert table.notes.iloc[1] == "2001-04-11"


@pytest.mark.parametrize(
    ("window", "step", "message"),
    [(401, 1, "shorter window"), (5, 1, "too short"), (99.5, 1, "whole"), (99, 0, "step")],
)
def test_mistakes(window, step, message):
    with pytest.raises(ljk.InputError, match=message):
        ljk.rolling(Y, window, "lpr", step)


@pytest.mark.parametrize("y", [Y, Y.to_period(), Y.to_numpy()])
def test_the_plot_draws_the_table(y):
    table = ljk.rolling(y, 200, "lpr", 10)
    np.testing.assert_array_equal(ljk.plot_rolling(table).lines[0].get_ydata(), table.d)


def test_the_command(tmp_path):
    Y.to_csv(path := tmp_path / "y.csv", header=["flow"], index_label="date")
    words = f"rolling {path} --window 200 --step 100 --method lpr --transform detrend".split()
    expected = ljk.rolling(ljk.transform(Y, "detrend"), 200, "lpr", 100).d.tolist()
    saved = ["--out", tmp_path / "d.csv", "--plot", tmp_path / "d.png", "--json"]
    rows = json.loads(CliRunner().invoke(main, [*words, *map(str, saved)]).stdout)
    assert [row["d"] for row in rows] == expected
    assert rows[0]["end"] == "2001-07-19"
    assert pd.read_csv(tmp_path / "d.csv").d.tolist() == pytest.approx(expected)
    assert (tmp_path / "d.png").stat().st_size > 10_000
    assert f"2001-07-19  {expected[0]:.4f}" in CliRunner().invoke(main, words).stdout


def test_each_window_gets_its_own_rows_of_the_regressors():
    x = np.random.default_rng(2).normal(size=Y.size)
    y = Y + 3 * x
    last = ljk.estimate(y[200:], "mle", exog=x[200:])
    assert ljk.rolling(y, 200, "mle", 200, exog=x).d.iloc[-1] == pytest.approx(last.d)
    with pytest.raises(ljk.InputError, match="exog has 200 rows, but the series has 400"):
        ljk.rolling(y, 200, "mle", 200, exog=x[:200])
