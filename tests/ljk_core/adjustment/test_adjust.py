"""`adjust` as users meet it: from Python, in a plot, and as a command."""

import doctest
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import ljk_core as ljk
from ljk_core.adjustment import result
from ljk_core.cli.main import main

T = np.arange(360)
MONTHS = pd.date_range("1990-01", periods=T.size, freq="MS", name="month")


@pytest.fixture
def flow():
    y = ljk.Arfima(0.2).simulate(T.size, seed=1) + 2 * np.sin(np.pi * T / 6) + 7 * (T >= 240)
    y[[0, 100, 101]], y[60] = np.nan, -9999
    return pd.Series(y, MONTHS, name="flow")


def test_terms_have_dates_and_the_sizes_that_were_put_in(flow):
    terms = ljk.adjust(flow).terms
    assert list(terms) == ["kind", "at", "size", "std_err"]
    assert terms["kind"].tolist() == ["season", "shift", "outlier"]
    assert terms["at"].tolist() == [12, pd.Timestamp("2010-01"), pd.Timestamp("1995-01")]
    assert (np.abs(terms["size"] - [2, 7, -9999]) < 3 * terms["std_err"]).all()


def test_the_series_keeps_its_index_order_and_gaps(flow):
    y = flow.drop(MONTHS[200:205])[::-1]
    with pytest.warns(ljk.DataWarning):
        adjustment = ljk.adjust(y)
    pd.testing.assert_series_equal(adjustment.series.isna(), y.isna())
    whole = adjustment.series + adjustment.components.sum(axis=1)
    assert whole.to_numpy() == pytest.approx(y.to_numpy(), nan_ok=True)
    assert adjustment.series.std() < 1.2


def test_an_array_has_positions_for_dates(flow):
    adjustment = ljk.adjust(flow.to_numpy())
    assert adjustment.terms["at"].tolist() == [12, 240, 60]
    assert adjustment.series.index.equals(pd.RangeIndex(T.size))


def test_a_clean_series_comes_back_as_it_was():
    adjustment = ljk.adjust(y := ljk.load_example("nile"))
    assert (adjustment.series == y).all()
    assert adjustment.terms.shape == (0, 4)
    assert "Found no trend" in adjustment.summary()
    assert repr(adjustment) == "Adjustment(n=663, no terms)"


def test_text_and_json(flow):
    adjustment = ljk.adjust(flow)
    for text in (" ".join(str(adjustment).split()), adjustment._repr_html_()):
        assert "a season of period 12" in text
        assert "at 2010-01-01" in text
    plain = json.loads(json.dumps(adjustment.to_dict(), allow_nan=False))
    assert [term["at"] for term in plain["terms"]] == [12, "2010-01-01", "1995-01-01"]
    assert (plain["index"][0], plain["series"][0]) == ("1990-01-01", None)
    assert doctest.testmod(result) == (0, 4)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (np.arange(10.0), "at least 16"),
        ([1.0, *[np.nan] * 30, 2.0], "at least 16"),
        (np.ones(50), "constant"),
        ([*range(30), np.inf], "infinite"),
        ("flow.csv", "text"),
    ],
)
def test_bad_input(y, message):
    with pytest.raises(ljk.InputError, match=message):
        ljk.adjust(y)


def test_the_plot_shows_the_shift_and_is_not_flattened_by_the_outlier(flow):
    ax = ljk.plot_adjustment(flow, Figure().subplots())
    lines = {line.get_label(): line.get_ydata() for line in ax.lines}
    assert np.nanargmax(np.diff(lines["shifts"])) == 239
    assert len(lines["outlier below the scale"]) == 1
    assert ax.get_ylim()[0] > -50


def test_the_command_takes_gaps_and_saves_a_file_that_reads_back(flow, tmp_path):
    source, out, plot = (tmp_path / name for name in ("in.csv", "out.csv", "plot.png"))
    flow.to_csv(source)
    arguments = ["adjust", str(source), "--out", str(out), "--plot", str(plot), "--json"]
    printed = CliRunner().invoke(main, arguments, catch_exceptions=False)
    adjustment = ljk.adjust(flow)
    assert [term["size"] for term in json.loads(printed.stdout)["terms"]] == pytest.approx(
        adjustment.terms["size"].tolist()
    )
    saved = ljk.read_series(out, dated=True, missing="keep")
    assert saved.to_numpy() == pytest.approx(adjustment.series[1:].to_numpy(), nan_ok=True)
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert "Found no trend" in CliRunner().invoke(main, ["adjust", "--example", "nile"]).stdout


def test_the_commands_take_a_file_with_absent_dates(flow, tmp_path):
    holed, path, out = flow.drop(flow.index[[40, 41]]), tmp_path / "in.csv", tmp_path / "out.csv"
    holed.to_csv(path)
    with pytest.warns(ljk.DataWarning):
        expected = ljk.adjust(holed).series.reindex(flow.index[1:])
    assert CliRunner().invoke(main, ["adjust", str(path), "--out", str(out)]).exit_code == 0
    assert pd.read_csv(out).adjusted.to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)
    flags = ["--missing", "keep", "--transform", "adjust", "--method", "reml"]
    assert CliRunner().invoke(main, ["estimate", str(path), *flags]).exit_code == 0
