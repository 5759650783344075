"""What crosses into R through rpy2, Ctrl-C included."""

import numpy as np
import pandas as pd
import pytest

import ljk_core as ljk
import r_bridge
from tests.support import run_python, series

Y = series("ar_pos")


@pytest.mark.parametrize(
    ("value", "in_r"),
    [
        (np.inf, "Inf"),
        ([1, -np.inf, np.nan], "c(1, -Inf, NaN)"),
        (np.float32("inf"), "Inf"),
        (np.arange(6).reshape(2, 3), "rbind(c(0, 1, 2), c(3, 4, 5))"),
        (np.eye(2, dtype=bool), "diag(2) == 1"),
        (np.arange(8.0).reshape(2, 2, 2).T, "array(as.double(0:7), c(2, 2, 2))"),
        (np.array(["a", "b"]), "c('a', 'b')"),
        (np.bool_(True), "TRUE"),
        ([], "numeric()"),
        (1j, "1i"),
        ({"a": [np.inf], "b": None}, "list(a = Inf, b = NULL)"),
        ([1, "a", [2, 3]], "list(1, 'a', c(2, 3))"),
        (pd.Series([1.0, 2.0]), "c(1, 2)"),
        (pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), "data.frame(a = c(1, 2), b = c('x', 'y'))"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_options_arrive_as_r_would_write_them(value, in_r, needs):
    needs("rpy2")
    r_bridge.register_r_estimator("same", f"function(x, value) identical(value, {in_r}) / 4")
    assert ljk.estimate(Y, "same", value=value).d == 0.25


def test_a_python_function_is_refused_and_a_missing_std_err_is_not(needs):
    needs("rpy2")
    for missing in ("NA", "NA_real_", "NA_integer_", "NULL"):
        code = f"function(x, f) list(d = 0.1, std_err = {missing})"
        r_bridge.register_r_estimator("plain", code, replace=True)
        assert np.isnan(ljk.estimate(Y, "plain", f=1).std_err)
    with pytest.raises(ljk.InputError, match="cannot call the Python function 'len'"):
        ljk.estimate(Y, "plain", f=len)


def test_no_ctrl_c_is_lost_in_r(needs):
    needs("rpy2", "fracdiff")
    code = """
import os, signal, threading, ljk_core as ljk, r_bridge
y = ljk.load_example("nile")
r_bridge.register_r_estimator("endless", "function(x) repeat try(sum(x))")
ljk.estimate(y, "r.fracdiff")
for method in ["endless", "r.fracdiff"] * 8:
    try:
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        for _ in range(1000):
            ljk.estimate(y, method)
    except KeyboardInterrupt:
        print(round(ljk.estimate(y, "r.fracdiff").d, 3), end=" ")
print(signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""
    result = run_python("-c", code, timeout=120)
    assert result.stdout == "0.393 " * 16 + "True\n", result.stderr


def test_no_ctrl_c_is_lost_while_an_r_object_is_freed(needs):
    """Python drops an exception that is raised in a finaliser, so each one is hit in turn."""
    needs("rpy2", "fracdiff")
    code = """
import signal, ljk_core as ljk, r_bridge
y = ljk.load_example("nile")
r_bridge.register_r_estimator("quick", "function(x) list(d = 0.1, std_err = 0.2)")
from rpy2.rinterface_lib._rinterface_capi import SexpCapsule
free, freed, hit = SexpCapsule.__del__, 0, None
def interrupted(self):
    global freed
    free(self)
    freed += 1
    if freed == hit:
        signal.raise_signal(signal.SIGINT)
SexpCapsule.__del__ = interrupted
for method in ["quick", "r.fracdiff"]:
    hit = None
    for _ in range(2):
        freed = 0
        ljk.estimate(y, method)
    count, caught = freed, 0
    for hit in range(1, count + 1):
        try:
            freed = 0
            ljk.estimate(y, method)
        except KeyboardInterrupt:
            caught += 1
    print(count > 0, count - caught)
hit = None
"""
    result = run_python("-c", code, timeout=120)
    assert result.stdout == "True 0\n" * 2, result.stderr


def fracdiff_in_r(y, p, q, low=0, high=0.5):
    call = f"fracdiff::fracdiff(x, {p}, {q}, drange = c({low}, {high}))"
    code = f"function(x) with(suppressWarnings({call}), list(d = d, std_err = -log.likelihood))"
    r_bridge.register_r_estimator("direct", code, replace=True)
    fit = ljk.estimate(y, "direct")
    return fit.d, -fit.std_err


def test_fracdiff_gives_what_an_r_user_gets_unless_a_negative_d_is_clearly_better(needs):
    needs("rpy2", "fracdiff")
    kinds = set()
    for y in ljk.Arfima(-0.35, [0.95]).simulate(300, 30, seed=1):
        (usual, loglik), (negative, other) = (
            fracdiff_in_r(y, 1, 1),
            fracdiff_in_r(y, 1, 1, -0.49, 0),
        )
        fit = ljk.estimate(y, "r.fracdiff", order=(1, 1))
        if usual > 0.01 and other > loglik:
            is_clear = other - loglik > 1.92
            kinds.add(is_clear)
            assert fit.d == (negative if is_clear else usual)
            assert any("default range" in note for note in fit.notes) == is_clear
    assert kinds == {True, False}


def test_fracdiff_notes_a_bound_and_crosscheck_passes_the_note_on(needs):
    needs("rpy2", "fracdiff")
    noise = np.random.default_rng(1).standard_normal(500)
    for y, bound in ((np.diff(noise), "-0.49"), (np.cumsum(noise), "0.5")):
        with pytest.warns(ljk.BoundaryWarning, match=f"stopped at {bound},"):
            ljk.estimate(y, "r.fracdiff")
    assert "a bound of its search" in r_bridge.crosscheck(np.diff(noise)).checks[1].explanation
    assert ljk.estimate(series("fi_neg"), "r.fracdiff").notes == []
