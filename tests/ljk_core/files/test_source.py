import subprocess
import sys

import click
import numpy as np
import pytest
from click.testing import CliRunner

from ljk_core.cli.source import each_source, regression_source, series_source
from ljk_core.examples import load_example


@click.command()
@series_source
@click.option("--scale", default=1)
def command(series, source_name, scale):
    """Own help."""
    return series.values * scale, source_name


def run(*arguments, stdin=None):
    return CliRunner().invoke(command, arguments, input=stdin, standalone_mode=False)


def test_a_file_is_read_and_announced_on_standard_error(tmp_path):
    path = tmp_path / "nile.csv"
    path.write_text("year;a;flow\n1871;1;1,234\n1872;7;-999\n1873;3;3,234\n")
    flags = "--column FLOW --decimal . --missing-code -999 --missing interpolate --scale 2"
    result = run(str(path), *flags.split())
    series, name = result.return_value
    assert (series.tolist(), name) == ([2468, 4468, 6468], "nile.csv: flow")
    assert result.stderr == f"Using 3 values from column 'flow' of {path}.\n"
    assert result.stdout == ""


def test_standard_input():
    result = run("-", "--transform", "diff", stdin="5\n3\n4\n")
    assert result.return_value[0].tolist() == [-2, 1]
    assert result.stderr == "Using 2 values from column 1 of standard input, after diff.\n"


def test_examples_are_transformed_too():
    series, name = run("--example", "nile", "--transform", "log").return_value
    np.testing.assert_array_equal(series, np.log(load_example("nile")))
    assert name == "nile (log)"


@pytest.mark.parametrize(
    "arguments", [(), ("a.csv", "--example", "nile"), ("--example", "nile", "--column", "2")]
)
def test_exactly_one_source_is_needed(arguments):
    assert isinstance(run(*arguments).exception, click.UsageError)


def test_help_keeps_the_commands_own():
    text = run("--help").stdout
    assert "Own help." in text
    assert text.index("--example") < text.index("--sheet") < text.index("--scale")


def test_importing_does_not_load_pandas():
    code = "import sys, ljk_core.cli.source; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@click.command()
@each_source
def every(series, source_name, exog):
    return series


def run_each(*arguments, stdin):
    return CliRunner().invoke(every, ("-", *arguments), input=stdin, standalone_mode=False)


def test_each_column_is_transformed_and_a_bad_one_does_not_stop_the_rest():
    text = "year,a,b,c\n1871,1,5,NA\n1872,4,-3,8\n1873,2,4,2\n"
    found = run_each("--each", "--transform", "log", stdin=text).return_value
    np.testing.assert_allclose(found["a"].values, np.log([1, 4, 2]))
    assert "must be positive" in str(found["b"])
    assert "Trimmed 1 missing value" in found["c"].notes[0]


def test_each_series_of_a_long_table():
    text = "year,land,x\n1871,A,1\n1871,B,5\n1872,A,4\n1872,B,3\n1873,A,2\n1873,B,9\n"
    found = run_each("--each", "--by", "land", stdin=text).return_value
    assert {key: each.values.tolist() for key, each in found.items()} == {
        "A": [1, 4, 2],
        "B": [5, 3, 9],
    }


def test_where_table_and_several_codes():
    rows = "".join(
        f"{y},{k},{x}\n" for k in "AB" for y, x in enumerate(["1", "Ice", "-9", "7"], 1871)
    )
    flags = "- --where land=B --table 1 --missing-code Ice --missing-code -9 --missing interpolate"
    assert run(*flags.split(), stdin="year,land,x\n" + rows).return_value[0].tolist() == [
        1,
        3,
        5,
        7,
    ]
    assert "COLUMN=VALUE" in str(run("-", "--where", "B", stdin="").exception)


@click.command()
@regression_source
def regression(series, source_name, exog, future):
    return series, exog, future


def run_regression(*arguments, stdin):
    result = CliRunner().invoke(regression, ("-", *arguments), input=stdin, standalone_mode=False)
    return result.return_value or result.exception


@pytest.mark.parametrize("dated", [True, False])
def test_regressors_follow_the_series_and_run_past_its_end(dated):
    rows = ["1870,,9", "1871,1,4", "1872,5,7", "1873,2,3", "1874,,8", "1875,,6"]
    lines = ["year,y,x", *rows[::-1]] if dated else ["y,x", *(row[5:] for row in rows)]
    series, exog, future = run_regression(
        "--exog", "X", "--transform", "diff", stdin="\n".join(lines)
    )
    assert series.values.tolist() == [4, -3]
    assert exog.to_dict("list") == {"x": [7, 3]}
    assert exog.index.equals(series.timeline.labels)
    assert future.to_dict("list") == {"x": [8, 6]}


def test_future_regressors_from_another_file(tmp_path):
    path, text = tmp_path / "future.csv", "year,y,a,b\n1871,1,4,0.5\n1872,5,7,2\n1873,2,3,1\n"
    path.write_text("b;a\n1,5;8\n")
    _, exog, future = run_regression("--exog", "a,4", "--future", str(path), stdin=text)
    assert exog.columns.tolist() == ["a", "b"]
    assert future.to_numpy().tolist() == [[8, 1.5]]
    assert run_regression("--column", "y", stdin=text)[1:] == (None, None)
    assert isinstance(run_regression("--future", str(path), stdin=text), click.UsageError)
