import csv
import threading

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.stats import kurtosis

import ljk_core as ljk
from ljk_core.studies.design import Design
from ljk_core.studies.parsing import bundled_specs, parse_spec
from ljk_core.studies.run import conduct

DESIGN = {"d": 0.25, "ar": [[0.4]], "n": 96}


def study(*estimators, out=None, replications=40, jobs=1, **design):
    spec = {"replications": replications, "design": {**DESIGN, **design}, "estimator": estimators}
    return ljk.run_study(spec, out, jobs=jobs, progress=False)


def recorder(name):
    seen = []
    ljk.register_estimator(name, lambda y, **options: seen.append((y, options)) or 0.0)
    return seen


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("lpr", {}),
        ("jackknife", {}),
        ("jackknife", {"m": 3}),
        ("jackknife", {"order": [1, 0]}),
        ("exact_local_whittle", {}),
        ("average", {}),
    ],
    ids=str,
)
def test_the_summary_is_that_of_single_fits_to_the_same_series(method, options):
    seen = recorder("spy")
    row = study({"method": method, "options": options}, {"method": "spy"}).iloc[0]
    fits = [ljk.estimate(y, method, **options) for y, _ in seen[-40:]]
    errors = np.array([fit.d for fit in fits]) - 0.25
    coverage = np.mean([fit.conf_int()[0] <= 0.25 <= fit.conf_int()[1] for fit in fits])
    rmse = np.sqrt(np.mean(errors**2))
    assert (row.bias, row.rmse, row.coverage) == pytest.approx(
        (errors.mean(), rmse, coverage), abs=1e-7
    )
    assert row.bias_se == pytest.approx(errors.std(ddof=1) / np.sqrt(40))
    assert row.rmse_se == pytest.approx((errors**2).std(ddof=1) / np.sqrt(40) / (2 * rmse))
    assert row.coverage_se == pytest.approx(np.sqrt(coverage * (1 - coverage) / 40))


def test_lists_are_crossed_and_the_bias_is_the_exact_one():
    table = study(
        {"method": "lpr"}, replications=4000, d=[0.0, 0.25], ar=[[0.4], [-0.4]], n=[96, 200]
    )
    assert len(table) == 8
    for row in table.itertuples():
        exact = ljk.exact_bias(ljk.Arfima(row.d, float(row.ar[1:-1])), row.n, "lpr")
        assert row.bias == pytest.approx(exact, abs=4 * row.bias_se)


def test_what_an_estimator_is_given():
    seen = []
    ljk.register_estimator(
        "by_model", lambda y, model=None, order=None: seen.append(model or order) or 0
    )
    ljk.register_estimator("by_lags", lambda y, ar=None, ma=None: seen.append((ar, ma)) or 0)
    study(
        {"method": "by_model", "given": "parameters"},
        {"method": "by_model", "given": "order", "label": "order"},
        {"method": "by_lags", "given": "parameters"},
        replications=1,
    )
    assert seen[-3:] == [ljk.Arfima(0.25, [0.4]), (1, 0), ((0.4,), ())]


def test_each_replication_of_a_random_method_has_its_own_seed():
    seeds = []
    ljk.register_estimator("random", lambda y, seed=0: seeds.append(seed) or 0)
    study({"method": "random"})
    assert len(set(seeds[-40:])) == 40


def test_innovations_have_unit_variance_and_their_own_shape():
    def draw(*innovations):
        return Design(0.0, (), (), 1000, *innovations).draw(60, np.random.default_rng(1))

    student, garch = draw("student_t", (6.0,)), draw("garch", (0.1, 0.8))
    assert (student.var(), garch.var()) == pytest.approx((1, 1), abs=0.05)
    assert kurtosis(student.ravel()) > 1.5
    assert np.corrcoef(garch[:, 1:].ravel() ** 2, garch[:, :-1].ravel() ** 2)[
        0, 1
    ] == pytest.approx(0.14, abs=0.04)


def test_failures_are_counted_with_their_reasons(tmp_path):
    seen = recorder("spy")
    ljk.register_estimator("picky", lambda y: 0.35 if y[0] > 0 else 1 / 0)
    with pytest.warns(ljk.LjkWarning, match="estimates failed"):
        row = study({"method": "picky"}, {"method": "spy"}, out=tmp_path).iloc[0]
    assert row.failures == sum(y[0] <= 0 for y, _ in seen[-40:]) > 0
    assert row.bias == pytest.approx(0.1)
    assert np.isnan(row.coverage)
    (failure,) = csv.DictReader((tmp_path / "failures.csv").read_text().splitlines())
    assert int(failure["count"]) == row.failures
    assert "ZeroDivisionError" in failure["reason"]


def test_ranking_counts_wins_then_second_places():
    for name, value in {"low": 0.0, "middle": 0.12, "high": 0.2, "far": 0.9}.items():
        ljk.register_estimator(name, lambda y, value=value: value)
    spec = {
        "replications": 1,
        "design": {"d": [0.01, 0.02, 0.19], "n": 20},
        "estimator": [{"method": each} for each in ("far", "middle", "high", "low")],
    }
    ranking = conduct(
        spec, None, jobs=1, scheduler=None, replications=None, progress=False
    ).ranking()
    assert ranking["by RMSE"] == ranking["by bias"] == ["low", "high", "middle", "far"]
    assert ranking["RMSE wins"] == [2, 1, 0, 0]


def test_labels_stay_text_in_every_report(tmp_path):
    label = r'=a_b, "50%" | $\oops{$ <i>'
    assert study({"method": "lpr", "label": label}, out=tmp_path).label[0] == label
    assert (
        next(csv.DictReader((tmp_path / "summary.csv").read_text().splitlines()))["label"]
        == f"'{label}"
    )
    assert r'=a\_b, "50%" \| \$\\oops{\$ \<i\>' in (tmp_path / "summary.md").read_text()
    assert (
        r'=a\_b, "50\%" \textbar{} \$\textbackslash{}oops\{\$'
        in (tmp_path / "summary.tex").read_text()
    )
    assert imread(tmp_path / "summary.png").std() > 0.05


@pytest.mark.parametrize("label", ["J\u00a02", "m\u202f=\u202f2", "a\u200cb", "\u03b1"])
def test_a_label_may_hold_any_space_or_joiner(label, tmp_path):
    assert study({"method": "lpr", "label": label}, out=tmp_path).label[0] == label
    assert label in (tmp_path / "summary.csv").read_text(encoding="utf-8")


def test_an_estimator_that_cannot_be_pickled_runs_serially():
    lock = threading.Lock()
    ljk.register_estimator("locked", lambda y: float(lock.locked()))
    with pytest.warns(ljk.LjkWarning, match="serially"):
        assert study({"method": "locked"}, jobs=2).bias[0] == -0.25


def test_the_bundled_specs_are_valid():
    designs = {name: len(parse_spec(name, 3).designs) for name in bundled_specs()}
    assert [designs[f"paper-{each}"] for each in ("known", "estimated", "student-t")] == [64] * 3
    assert [designs[f"paper-misspecified-{each}"] for each in ("ar", "ma", "arma")] == [24, 24, 54]


@pytest.mark.parametrize(
    ("where", "change", "message"),
    [
        ("top", {"replicatons": 5}, "Did you mean 'replications'"),
        ("top", {"replications": 0}, "replications must be"),
        ("top", {"seed": -1}, "seed must be"),
        ("top", {"design": []}, "design is an empty list"),
        ("top", {"estimator": [{"method": "lpr"}] * 2}, "label 'lpr' appears 2 times"),
        ("design", {"phi": 0.4}, "design 1: Unknown key 'phi'"),
        ("design", {"d": [0.2, 3]}, "design 1: d must be"),
        ("design", {"n": 96.5}, "n must be"),
        ("design", {"n": 5}, "n=5.*too short"),
        ("design", {"ar": [[1.1]]}, r"ar=\[1.1\] is not stationary"),
        ("design", {"ar": [0.4, -0.4]}, "ar .* is ambiguous"),
        ("design", {"innovations": "student"}, "Did you mean 'student_t'"),
        ("design", {"innovations": "student_t", "df": 2}, "df must be"),
        ("design", {"innovations": "garch", "garch": [0.3, 0.8]}, "garch must be"),
        ("design", {"df": 5}, "df needs innovations"),
        ("estimator", {"method": "jacknife"}, "estimator 1: .*Did you mean 'jackknife'"),
        ("estimator", {"options": {"mm": 2}}, "option 'mm'"),
        ("estimator", {"options": {"m": 1}}, "m must be"),
        ("estimator", {"options": {"base": len}}, "base cannot be stored"),
        ("estimator", {"label": "two\nlines"}, "label must be one line"),
        ("estimator", {"label": "\u00a0"}, "label must be one line"),
        ("estimator", {"given": "truth"}, "Unknown given"),
        ("estimator", {"method": "lpr", "given": "order"}, "lpr lacks"),
    ],
    ids=str,
)
def test_a_mistake_is_refused_by_key_before_any_work(where, change, message, tmp_path):
    spec = {"replications": 5, "design": dict(DESIGN), "estimator": {"method": "jackknife"}}
    (spec if where == "top" else spec[where]).update(change)
    with pytest.raises(ljk.InputError, match=message):
        ljk.run_study(spec, tmp_path / "out")
    assert not (tmp_path / "out").exists()
