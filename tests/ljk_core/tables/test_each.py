import os

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import ljk_core as ljk
from ljk_core.tables import running

DAYS = pd.date_range("2001-01-01", periods=300)
FRAME = pd.DataFrame(ljk.Arfima(0.3).simulate(300, 4, seed=1).T, DAYS, list("abcd"))
NUMBERS = ["d", "std_err", "low", "high", "n"]


def one_by_one(columns, method, **options):
    fits = [ljk.estimate(each, method, **options) for each in columns]
    return [[fit.d, fit.std_err, *fit.conf_int(), fit.n] for fit in fits]


@pytest.mark.parametrize("method", ["jackknife", "lpr", "local_whittle", "average", "mle"])
@pytest.mark.parametrize("checks", [False, None])
def test_each_row_is_that_series_own_estimate(method, checks):
    frame = FRAME.assign(walk=FRAME.a.cumsum(), late=FRAME.b[50:]).sample(frac=1, random_state=0)
    table = ljk.estimate_each(frame, method, checks=checks)
    assert list(table.index) == list(frame.columns)
    expected = one_by_one([frame[each] for each in frame], method)
    np.testing.assert_allclose(table[NUMBERS], expected, atol=1e-7)
    assert table.notes.str.contains("were sorted").all()
    assert table.notes.str.contains("Trimmed 50").tolist() == [False] * 5 + [True]
    assert table.notes.str.contains("outside (-0.5", regex=False).equals(table.d.abs() >= 0.5)


def test_every_form_of_table_gives_the_same_rows():
    expected = one_by_one(FRAME.to_numpy().T, "lpr")
    long = FRAME.rename_axis("date").reset_index().melt("date", var_name="site")
    mixed = long.sample(frac=1, random_state=0).sort_values("site")
    tables = [
        ljk.estimate_each(FRAME.reset_index(), "lpr"),
        ljk.estimate_each(FRAME.to_numpy(), "lpr"),
        ljk.estimate_each(dict(FRAME.items()), "lpr"),
        ljk.estimate_each([FRAME[each].tolist() for each in FRAME], "lpr"),
        ljk.estimate_each(pl.DataFrame({"day": DAYS.to_numpy(), **FRAME.to_dict("list")}), "lpr"),
        ljk.estimate_each(xr.DataArray(FRAME, dims=("time", "site")).T, "lpr"),
        ljk.estimate_each(mixed, "lpr", by="site"),
        ljk.estimate_each(mixed.assign(other=1.0), "lpr", by="site", column="value"),
        ljk.estimate_each(mixed.set_index(["site", "date"]), "lpr", by="site"),
        ljk.estimate_each(mixed.assign(land="x"), "lpr", by=["land", "site"]),
    ]
    for table in tables:
        np.testing.assert_allclose(table[NUMBERS], expected, atol=1e-12)
    assert tables[-1].index[2] == ("x", "c")
    for table in (long, long.set_index(["date", "site"])):
        with pytest.raises(ljk.InputError, match="Pass by='site'"):
            ljk.estimate_each(table)


@pytest.mark.parametrize("checks", [False, True])
def test_a_series_that_fails_keeps_its_row_and_its_reason(checks):
    frame = FRAME.assign(
        flat=1.0,
        holed=FRAME.a.mask(DAYS[9] == DAYS),
        short=FRAME.a[:3],
        cycle=[0.0, 1.0] * 150,
        words="x",
    )
    with pytest.warns(ljk.LjkWarning, match=r"5 of 9 series \(flat, holed, short and 2 more\)"):
        table = ljk.estimate_each(frame, "lpr", checks=checks)
    assert table.d.notna().tolist() == (table.error == "").tolist() == [True] * 4 + [False] * 5
    reasons = ["constant", "missing values", "too short", "periodogram is zero", "text"]
    assert all(reason in error for reason, error in zip(reasons, table.error[4:], strict=True))


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (FRAME, {"alpha": 2}, "alpha must be"),
        (FRAME, {"alpa": 0.5}, "Did you mean 'alpha'"),
        (FRAME, {"jobs": 0}, "jobs must be"),
        (FRAME, {"by": "e"}, "Unknown column 'e'"),
        (FRAME, {"by": "a"}, "column="),
        (FRAME, {"column": "a"}, "give by"),
        (FRAME.T, {}, "Transpose"),
        (FRAME.a.to_numpy(), {}, "Use estimate"),
        ({}, {}, "no series"),
    ],
)
def test_a_mistake_in_the_call_is_raised(data, settings, message):
    with pytest.raises(ljk.InputError, match=message):
        ljk.estimate_each(data, "lpr", **settings)


def test_a_plugins_batch_is_used_unless_it_would_lose_the_intervals():
    ljk.register_estimator("bare", lambda y: 0.1, vectorized=lambda rows: np.full(len(rows), 0.2))
    assert ljk.estimate_each(FRAME, "bare", checks=False).d.tolist() == [0.2] * 4
    ljk.register_estimator("full", lambda y: ljk.Estimate(0.1, 0.3), vectorized=lambda x: x[:, 0])
    assert ljk.estimate_each(FRAME, "full", checks=False).std_err.tolist() == [0.3] * 4


def test_long_work_moves_to_workers_with_the_same_result(monkeypatch):
    def mine(y):
        return ljk.Estimate(y.std() / 9, notes=[str(os.getpid())])

    ljk.register_estimator("mine", mine)
    wide = pd.concat([FRAME] * 10, axis=1)
    here = ljk.estimate_each(wide, "mine", checks=False)
    assert set(here.notes) == {str(os.getpid())}
    monkeypatch.setattr(running, "_SECONDS_WORTH_WORKERS", 0)
    monkeypatch.setattr(running, "_SECONDS_WORTH_SENDING", 0)
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    spread = ljk.estimate_each(wide, "mine", checks=False)
    assert spread.d.tolist() == here.d.tolist()
    assert len(set(spread.notes)) > 1


def test_a_serial_estimator_stays_in_this_process():
    ljk.register_estimator("mine", lambda y: os.getpid(), serial=True)
    with pytest.warns(ljk.LjkWarning, match="runs in this process"):
        assert set(ljk.estimate_each(FRAME, "mine", jobs=2).d) == {os.getpid()}
