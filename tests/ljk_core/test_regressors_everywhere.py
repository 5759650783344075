"""Regressors reach the method in tables, windows and comparisons, as they do in one estimate."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import ljk_core as ljk
from ljk_core.cli.main import main

MONTHS = pd.date_range("2000-01-01", periods=150, freq="MS", name="month")


def site(seed):
    rain = np.random.default_rng(seed).normal(size=150).round(3)
    flow = (ljk.Arfima(0.3).simulate(150, seed=seed + 10) + 3 * rain).round(4)
    return pd.DataFrame({"flow": flow, "rain": rain}, MONTHS)


SITES = {"b": site(1), "a": site(2)}
LONG = pd.concat(SITES, names=["site"]).reset_index().sort_values("month", kind="stable")


def alone(frame):
    return ljk.estimate(frame["flow"].to_numpy(), "mle", exog=frame["rain"].to_numpy()).d


def command(*arguments, table):
    arguments = [*map(str, arguments), "-", "--method", "mle", "--exog", "rain", "--json"]
    result = CliRunner().invoke(main, arguments, input=table.to_csv(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    "exog",
    [
        lambda _: "rain",
        lambda _: ["rain"],
        lambda table: table[["rain"]],
        lambda table: table[["month", "rain"]],
        lambda table: table["rain"],
        lambda table: table["rain"].to_numpy(),
    ],
)
@pytest.mark.filterwarnings("ignore::ljk_core.DataWarning")
def test_each_series_of_a_shuffled_long_table_has_its_own_regressors(exog):
    shuffled = LONG.sample(frac=1, random_state=0)
    table = ljk.estimate_each(shuffled, "mle", by="site", column="flow", exog=exog(shuffled))
    assert table["d"].to_dict() == pytest.approx({name: alone(SITES[name]) for name in SITES})


def test_regressors_go_with_their_series_to_workers():
    table = ljk.estimate_each(LONG, "mle", by="site", exog="rain", jobs=2)
    assert table["d"].tolist() == pytest.approx([alone(each) for each in SITES.values()])


def test_a_dated_table_of_regressors_is_shared():
    rain = SITES["a"][["rain"]]
    table = ljk.estimate_each(LONG, "mle", by="site", column="flow", exog=rain)
    assert table["d"].tolist() == pytest.approx(
        [alone(each.assign(rain=rain)) for each in SITES.values()]
    )


def test_a_named_column_of_a_wide_table_is_a_regressor_and_no_series():
    table = ljk.estimate_each(SITES["a"].reset_index(), "mle", exog="rain")
    assert table["d"].to_dict() == pytest.approx({"flow": alone(SITES["a"])})


def test_the_commands_take_regressors():
    frame, expected = SITES["a"], pytest.approx(alone(SITES["a"]))
    fit = command("estimate", table=frame)
    assert (fit["d"], fit["options"]["exog"]) == (expected, ["rain"])
    assert command("compare", table=frame)[0]["d"] == expected
    windows = command("rolling", "--window", 100, "--step", 50, table=frame)
    assert [row["d"] for row in windows] == pytest.approx([alone(frame[:100]), alone(frame[50:])])
    rows = command("estimate", "--by", "site", table=LONG.set_index("month"))
    assert {row["series"]: row["d"] for row in rows} == pytest.approx(
        {name: alone(each) for name, each in SITES.items()}
    )


def test_a_comparison_says_which_rows_had_the_regressors():
    frame = SITES["a"]
    with pytest.warns(ljk.LjkWarning, match="exog went only to mle. The other rows"):
        ljk.compare(frame["flow"], ["lpr", "mle"], exog=frame[["rain"]])


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("lpr", {"exog": [1]}, "Unknown lpr option 'exog'.* an option of mle, reml"),
        ("lpr", {"taper": "cosine"}, "an option of local_whittle"),
        ("mle", {"xreg": [1]}, "Give the regressors as exog"),
        ("mle", {"exog": "rain"}, "values, not the name 'rain'"),
        ("jackknife", {"base": "reml", "base_options": {"exog": [1]}}, "Fit the regression first"),
        ("pfsb", {"base": "mle", "base_options": {"exog": [1]}}, "Fit the regression first"),
    ],
)
def test_an_option_in_the_wrong_place_is_told_where_it_belongs(method, options, message):
    with pytest.raises(ljk.InputError, match=message):
        ljk.estimate(SITES["a"]["flow"], method, **options)


def test_a_misspelt_regressor_is_named():
    with pytest.raises(ljk.InputError, match=r"Unknown column 'rian'\. Did you mean 'rain'"):
        ljk.estimate_each(LONG, "mle", by="site", exog="rian")
