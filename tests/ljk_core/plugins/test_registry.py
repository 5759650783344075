import json
import os
import shutil
import textwrap

import numpy as np
import pytest

import ljk_core as ljk
from tests.support import ROOT, run_python, series

Y = series("fi_pos")


def lag_one(y, shrink=1.0):
    """From the first autocorrelation."""
    y -= y.mean()
    rho = y[1:] @ y[:-1] / (y @ y)
    return shrink * rho / (1 + rho)


def test_a_bare_function_works_everywhere():
    ljk.register_estimator("mine", lag_one)
    before = Y.copy()
    fit = ljk.estimate(Y, "mine", shrink=0.5)
    assert fit.d == lag_one(Y.copy(), 0.5)
    assert fit.options == {"shrink": 0.5}
    assert np.isnan([fit.std_err, *fit.conf_int()]).all()
    assert ljk.compare(Y).loc["mine", "d"] == ljk.estimate_many([Y, -Y], "mine")[1]
    assert ljk.estimate(Y, base="mine").details["estimates"][1] == lag_one(Y[:288].copy())
    assert ljk.estimate(Y, "pfsb", base="mine", draws=50).details["base_estimate"] == 2 * fit.d
    np.testing.assert_array_equal(Y, before)
    with pytest.raises(ljk.InputError, match="Did you mean 'shrink'"):
        ljk.estimate(Y, "mine", shrnk=1)


def test_a_clash_names_both_owners_and_replace_is_for_ones_own():
    ljk.register_estimator("mine", lag_one)
    with pytest.raises(ljk.PluginError, match=r"lag_one.*<lambda>.*replace=True"):
        ljk.register_estimator("mine", lambda y: 0.25)
    ljk.register_estimator("mine", lambda y: 0.25, replace=True)
    assert ljk.estimate(Y, "mine").d == 0.25
    with pytest.raises(ljk.PluginError, match=r"ljk_plugins.*lag_one"):
        ljk.register_estimator("lpr", lag_one, replace=True)


@pytest.mark.parametrize(
    "value", [None, "0.3", np.nan, np.inf, True, 1j, [0.1, 0.2], ljk.Estimate(0.1, -1.0)]
)
def test_an_estimator_that_returns_nonsense(value):
    ljk.register_estimator("odd", lambda y: value)
    with pytest.raises(ljk.PluginError, match="'odd' returned"):
        ljk.estimate(Y, "odd")


def test_an_estimator_that_raises():
    ljk.register_estimator("odd", lambda y: 1 / 0)
    with pytest.raises(ljk.PluginError, match="'odd' raised ZeroDivisionError"):
        ljk.estimate(Y, base="odd")


def test_the_vectorised_form_is_used_and_checked():
    ljk.register_estimator("fast", lambda y: 1 / 0, vectorized=lambda rows: rows[:, 0])
    assert ljk.estimate_many([[0.1, 1], [0.2, 2]], "fast").tolist() == [0.1, 0.2]
    ljk.register_estimator("odd", lag_one, vectorized=lambda rows, shrink: rows)
    with pytest.raises(ljk.PluginError, match="vectorised"):
        ljk.estimate_many([Y, Y], "odd")


@pytest.mark.parametrize(
    "blocks",
    [
        None,
        [slice(0, 100)],
        [slice(0, 100), slice(0, 101)],
        [slice(0, 200, 2), slice(1, 201, 2)],
        [slice(0, 76), slice(500, 600)],
        [slice(0, 576), slice(0, 576)],
        [(0, 100), (100, 200)],
    ],
)
def test_a_scheme_that_returns_nonsense(blocks):
    ljk.register_scheme("odd", lambda n, m: blocks)
    with pytest.raises(ljk.PluginError, match="'odd' returned"):
        ljk.estimate(Y, scheme="odd")


@pytest.mark.parametrize("weights", [None, [1, 0], [1, 1, 1], [np.nan, 0, 1], "abc"])
def test_a_solver_that_returns_nonsense(weights):
    ljk.register_solver("odd", lambda problem: weights)
    with pytest.raises(ljk.PluginError, match="3 finite coefficients that sum to one"):
        ljk.estimate(Y, weights="odd")


def fake_package(folder, name, source):
    (folder / f"{name}.py").write_text(textwrap.dedent(source))
    info = folder / f"{name}-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[ljk]\n{name} = {name}\n")


def ljk_with(folder, *arguments):
    return run_python("-m", "ljk_core", *arguments, env={**os.environ, "PYTHONPATH": str(folder)})


def test_broken_and_clashing_plugins_are_reported_and_the_rest_works(tmp_path):
    hook = "import ljk_core as ljk\n@ljk.hookimpl\ndef {}():\n    return {}"
    fake_package(tmp_path, "unimportable", "import no_such_module")
    fake_package(tmp_path, "raising", hook.format("ljk_estimators", "1 / 0"))
    fake_package(tmp_path, "misspelt", hook.format("ljk_estimator", "[]"))
    fake_package(tmp_path, "wrong_type", hook.format("ljk_estimators", "[len]"))
    fake_package(tmp_path, "rival", hook.format("ljk_estimators", "[ljk.Estimator('gs', len)]"))
    result = ljk_with(tmp_path, "estimate", "--example", "nile")
    assert result.returncode == 0
    assert "0.4515" in result.stdout
    for name in ("unimportable", "raising", "misspelt", "wrong_type"):
        assert f"'{name}'" in result.stderr
    result = ljk_with(tmp_path, "estimate", "--example", "nile", "--method", "gs")
    assert result.returncode == 2
    assert "package rival" in result.stderr.splitlines()[-1]
    assert "ljk_plugins" in result.stderr.splitlines()[-1]


def test_the_example_plugin_installs_and_works(tmp_path):
    source, target = (
        shutil.copytree(ROOT / "examples" / "plugin", tmp_path / "source"),
        tmp_path / "site",
    )
    pip = ("-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation")
    run_python(*pip, "--target", target, source, check=True)
    listing = ljk_with(target, "plugins").stdout
    assert all(f"{name}  (ljk_example" in listing for name in ("pooled", "spread", "ridge"))
    options = (
        "-o",
        "base=pooled",
        "-o",
        "scheme=spread",
        "-o",
        "weights=ridge",
        "-o",
        "m=3",
    )
    result = ljk_with(target, "estimate", "--example", "nile", *options)
    assert "d by pooled" in result.stdout
    assert "333-663" in result.stdout
    spec = tmp_path / "spec.toml"
    spec.write_text(
        'replications = 20\n[[design]]\nd = 0.0\nn = 2000\n[[estimator]]\nmethod = "pooled"'
    )
    result = ljk_with(target, "study", spec, "--out", tmp_path / "out", "--jobs", 2, "--json")
    (row,) = json.loads(result.stdout)
    assert row["failures"] == 0
    assert row["rmse"] < 0.08  # Its standard error is 0.052.
