import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ljk_core as ljk
from ljk_core.studies.checking.crossing import designs_of
from ljk_core.studies.design import Design
from ljk_core.studies.parsing import parse_spec

N = 600
T = np.arange(N)


def added(design, count=1):
    """What the terms add. The ARFIMA part comes first from the stream."""
    plain = design.model.simulate(design.n, count, seed=1)
    return design.draw(count, np.random.default_rng(1)) - plain


def design(n=N, **keys):
    (only,) = designs_of({"d": 0.3, "n": n, **keys}, 10)
    return only


@pytest.fixture(scope="module")
def bundled():
    return {each.name: each for each in parse_spec("real-series").designs if each.n == N}


def test_the_bundled_designs_follow_their_formulas(bundled):
    angle = 2 * np.pi * T
    fixed = {
        "fractional noise": (0.3, (), 0),
        "ar 0.5": (0.2, (0.5,), 0),
        "ar 0.8": (0.2, (0.8,), 0),
        "trend": (0.2, (), 3 * T / N),
        "monthly season": (0.25, (), 3 * np.sin(angle / 12) + np.cos(2 * angle / 12)),
        "weekly season": (0.25, (), 2 * np.sin(angle / 52.18) + 0.7 * np.cos(2 * angle / 52.18)),
        "one shift": (0.1, (), 1.5 * (T > 240)),
        "random walk": (1, (), 0),
        "random walk with drift": (1, (), 0.2 * T),
    }
    assert len(bundled) == len(fixed) + 4
    for name, (d, ar, values) in fixed.items():
        assert bundled[name].model == ljk.Arfima(d, ar)
        np.testing.assert_allclose(added(bundled[name])[0], values, atol=1e-11)


@pytest.mark.parametrize(
    ("name", "d", "sd"), [("white noise with shifts", 0, 1), ("random shifts", 0.25, 1.5)]
)
def test_random_shifts_have_their_rate_and_size(name, d, sd, bundled):
    jumps = np.diff(added(bundled[name], 1000), prepend=0)
    happened = np.abs(jumps) > 1e-9
    assert bundled[name].d == d
    assert happened.sum(axis=1).mean() == pytest.approx(5, abs=0.25)
    assert happened.sum(axis=1).var() == pytest.approx(5, abs=0.8)
    assert stats.kstest(jumps[happened], stats.norm(scale=sd).cdf).pvalue > 0.001


def test_outliers_have_their_number_and_size_at_any_date(bundled):
    spikes = added(bundled["outliers"], 400).round(9)
    assert bundled["outliers"].d == 0.35
    assert set(np.count_nonzero(spikes, axis=1)) == {3}
    assert set(spikes.ravel()) == {-25, 0, 25}
    assert stats.kstest(spikes.nonzero()[1], stats.uniform(0, N).cdf).pvalue > 0.001


def test_noise_has_its_distribution(bundled):
    assert bundled["added noise"].d == 0.4
    squares = np.exp(added(bundled["added noise"], 20)).ravel()
    assert stats.kstest(squares, stats.chi2(1).cdf).pvalue > 0.001
    noise = added(design(noise={"scale": 2}), 20).ravel()
    assert stats.kstest(noise, stats.norm(scale=2).cdf).pvalue > 0.001


def test_terms_add_up():
    week = [1, 1, 1, 1, 1, -2, -3]
    everything = design(
        trend=[{"size": 2, "power": 2}, {"cycles": 1.5, "size": -1}],
        season={"pattern": week},
        shifts=[{"at": 0.25, "size": 1}, {"at": 0.5, "size": -1}],
        outliers={"at": 0.1, "size": 9},
    )
    expected = 2 * (T / N) ** 2 - np.sin(3 * np.pi * T / N) + np.array(week)[T % 7]
    expected[151:301] += 1
    expected[60] += 9
    np.testing.assert_allclose(added(everything, 2), [expected] * 2, atol=1e-12)


@given(st.integers(1, 98), st.integers(1, 9))
def test_a_date_is_not_moved_by_rounding(percent, hundreds):
    shifted = design(n=100 * hundreds, shifts={"at": percent / 100, "size": 1})
    assert np.flatnonzero(added(shifted)[0] > 0.5)[0] == percent * hundreds + 1


def test_a_designs_stream_is_pinned_and_ignores_its_name_and_spelling():
    def first(each):
        return int(each.generator(1, 0).integers(10**9))

    assert first(Design(0.25, (0.4,), (), 96)) == 738100644
    assert first(design(trend={"size": 3})) == 842922253
    assert first(design(name="up", trend=[{"power": 1, "size": 3.0}])) == 842922253


def test_lists_in_a_term_are_crossed_and_each_report_tells_the_designs_apart(tmp_path):
    ljk.register_estimator("last", lambda y: y[-1] // 1000 if y[-1] > 0 else 1 / 0)
    shifts = {"at": 0.5, "size": [1500, 2500, -500]}
    spec = {
        "replications": 4,
        "design": [{"name": "=$\\oops{$", "d": 0, "n": 50, "shifts": shifts}],
        "estimator": {"method": "last"},
    }
    table = ljk.run_study(spec, tmp_path, jobs=1, progress=False)
    assert table.bias[:2].tolist() == [1, 2]
    assert table.terms[1] == "shifts(at=0.5, size=2500)"
    assert "size=2500" in (tmp_path / "summary.md").read_text()
    (failure,) = csv.DictReader((tmp_path / "failures.csv").read_text().splitlines())
    assert (failure["design"], failure["terms"]) == ("'=$\\oops{$", "shifts(at=0.5, size=-500)")
    stored = json.loads((tmp_path / "study.json").read_text())["spec"]["designs"][0]
    assert stored["terms"] == [{"kind": "shifts", "at": 0.5, "size": 1500}]

    assert ljk.run_study(spec, tmp_path, jobs=1, progress=False).equals(table)
    shifts["at"] = 0.6
    with pytest.raises(ljk.InputError, match="differs in designs"):
        ljk.run_study(spec, tmp_path)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"trend": 3}, r"trend must be a table such as \{ size = 3 \}"),
        ({"trend": {}}, "trend must be a table"),
        ({"trend": {"slop": 1}}, "In trend: .*Did you mean 'slope'"),
        ({"trend": {"slope": 1, "size": 2}}, "mixes two forms"),
        ({"trend": {"size": 1, "power": -1}}, "power must be at least 0"),
        ({"trend": {"size": 1e300}}, "past the limit"),
        ({"season": {"period": 12}}, "Add sin, cos or both"),
        ({"season": {"period": 1.5, "sin": 1}}, "period must be at least 2"),
        ({"season": {"period": 2, "sin": 1}}, "is zero at every date"),
        ({"season": {"pattern": [1]}}, "one value for each step"),
        ({"shifts": {"at": 240, "size": 1}}, "a fraction of n"),
        ({"shifts": {"at": 0.9999, "size": 1}}, "after the last"),
        ({"shifts": {"at": 0.4}}, "not enough"),
        ({"shifts": {"expected": 601}}, "more dates than n=600"),
        ({"outliers": {"share": 1e-4, "size": 9}}, "rounds to no outlier"),
        ({"outliers": {"count": 1.5, "size": 9}}, "count must be a whole number"),
        ({"noise": {"distribution": "normal"}}, "Choose from: gaussian, log_chi_squared"),
        ({"noise": {"scale": float("nan")}}, "scale must be a finite number"),
        ({"noise": {"scale": list(range(11))}}, "Split the study"),
        ({"name": 3}, "name must be one line"),
    ],
    ids=str,
)
def test_a_mistake_in_a_term_names_the_key_and_the_remedy(keys, message):
    with pytest.raises(ljk.InputError, match=message):
        design(**keys)
