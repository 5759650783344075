import errno
import itertools
import json
import sys

import numpy as np
import pytest

import ljk_core as ljk
from ljk_core.studies.design import Design, fingerprint
from tests.ljk_core.studies.support import chunks, small_spec


def run(spec, out):
    return ljk.run_study(spec, out, jobs=1, progress=False)


def register_failing(error, on_call, name="frail"):
    calls = itertools.count()

    def estimate(y):
        if next(calls) == on_call:
            raise error
        return 0.25

    ljk.register_estimator(name, estimate)


def caused_by(error, cause):
    error.__cause__ = cause
    return error


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.EIO, "Input/output error"),
        ModuleNotFoundError("No module named 'here_only'"),
        RuntimeError("cannot allocate vector of size 7.5 Gb"),
        caused_by(ljk.InputError("It did not fit."), MemoryError()),
    ],
    ids=repr,
)
def test_a_fault_of_the_machine_stops_the_study_and_leaves_no_trace(error, tmp_path):
    register_failing(error, on_call=13)
    with pytest.raises(ljk.LjkError, match=r"estimator 'frail' on the design n=64.*resume"):
        run(small_spec("frail"), tmp_path)
    assert chunks(tmp_path) == 2
    assert not (tmp_path / "summary.csv").exists()
    row = run(small_spec("frail"), tmp_path).iloc[0]
    assert (row.failures, row.bias) == (0, 0.25)


def test_so_does_one_inside_another_method_or_a_vectorised_form(tmp_path):
    register_failing(OSError(errno.EIO, "Input/output error"), on_call=30)
    jackknife = {"method": "jackknife", "options": {"base": "frail", "draws": 5}}
    with pytest.raises(ljk.LjkError, match=r"fault of the machine.*Input/output"):
        run({**small_spec(), "estimator": jackknife}, tmp_path / "base")
    ljk.register_estimator("wide", lambda y: 0.0, vectorized=lambda rows: bytearray(2**62))
    with pytest.raises(ljk.LjkError, match="'wide'"):
        run(small_spec("wide"), tmp_path / "wide")


def test_lack_of_memory_in_the_simulation_names_the_design(monkeypatch):
    monkeypatch.setattr(Design, "draw", lambda *_: bytearray(2**62))
    with pytest.raises(MemoryError, match="simulation of the design n=64"):
        run(small_spec("lpr"), None)


@pytest.mark.parametrize(
    "error",
    [
        ValueError("no root"),
        TimeoutError("no convergence in a second"),
        caused_by(ljk.InputError("The program gave no answer."), FileNotFoundError()),
    ],
    ids=repr,
)
def test_a_methods_own_failure_is_counted(error, tmp_path):
    register_failing(error, on_call=13)
    assert run(small_spec("frail"), tmp_path).failures[0] == 1


def test_a_plugin_that_exits_has_failed_and_the_study_goes_on(tmp_path):
    ljk.register_estimator("quitter", lambda y: sys.exit() if y[0] > 0 else 0.25)
    table = run(small_spec("quitter", "lpr"), tmp_path)
    assert 0 < table.failures[0] < 20
    assert table.failures[1] == 0
    assert "'quitter'" in (tmp_path / "failures.csv").read_text()


def test_a_stored_lack_of_memory_is_computed_again(tmp_path):
    expected = run(small_spec("lpr"), tmp_path)
    path = tmp_path / "chunks" / "00000-000001.json"
    chunk = json.loads(path.read_text())
    del chunk["sha256"]
    reason = "The estimator 'lpr' raised MemoryError: . Check its options, or fix the plugin."
    chunk["tallies"][0] |= {"successes": 4, "failures": {reason: 1}}
    path.write_text(json.dumps({**chunk, "sha256": fingerprint(chunk)}))
    with pytest.warns(ljk.DataWarning, match="computed again"):
        assert run(small_spec("lpr"), tmp_path).equals(expected)


@pytest.mark.parametrize(
    ("impossible", "message"),
    [
        ({"ar": [[0.99999]], "innovations": "student_t"}, "too close to a unit root"),
        ({"ar": [[0.99999]], "innovations": "garch"}, "too close to a unit root"),
        ({"ar": [(-np.poly([0.999] * 4)[1:]).tolist()], "d": 0.45, "n": 64}, "singular"),
    ],
    ids=str,
)
def test_a_design_that_cannot_be_simulated_is_refused_before_any_work(
    impossible, message, tmp_path
):
    spec = small_spec("lpr", **impossible)
    # A design of the same kind follows, so that no trial of the estimator meets the first.
    spec["design"] = [spec["design"], {"d": 0, "n": 64, "ar": [[0.1] * len(impossible["ar"][0])]}]
    with pytest.raises(ljk.InputError, match=f"In the design n=64.*{message}"):
        run(spec, tmp_path / "out")
    assert not (tmp_path / "out").exists()
