import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import chi2

import ljk_core as ljk
from tests.dense_models import FITTED, reference_series, regression


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, each) for name in FITTED for each in ("mle", "reml") if each in FITTED[name]],
)
def test_the_recorded_dense_maxima(name, method):
    (y, exog), expected = reference_series(name), FITTED[name][method]
    fit = ljk.estimate(y, method, order=FITTED[name]["order"], exog=exog)
    terms = ["mean", *FITTED[name]["exog"]]
    assert fit.d == pytest.approx(expected["d"], abs=1e-4)
    for part in ("loglik", "ar", "ma", "sigma2"):
        assert fit.details[part] == pytest.approx(expected[part], abs=1e-4)
    assert fit.params[terms].tolist() == pytest.approx(expected["beta"], abs=1e-4)
    std_errs = np.sqrt(np.diag(fit.cov_params.loc[terms, terms]))
    assert std_errs == pytest.approx(expected["beta_std_err"], rel=1e-3)


def dense_profile(y, d):
    """The best restricted log-likelihood over one AR coefficient."""

    def cost(ar):
        return -regression(y, np.ones((y.size, 1)), d, [ar], restricted=True).loglik

    return -minimize_scalar(cost, bounds=(-0.999, 0.999999), options={"xatol": 1e-7}).fun


@pytest.mark.parametrize(("d", "seed"), [(0.0, 1), (0.3, 2), (0.3, 5), (0.5, 3), (0.9, 4)])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_the_interval_is_the_hull_of_the_likelihood_set(d, seed, level):
    y = ljk.Arfima(d, [0.4]).simulate(90, seed=seed)
    y[10 : 10 + 4 * (seed % 2)] = np.nan
    fit = ljk.estimate(y, "reml", order=(1, 0))
    (low, high), cut = fit.conf_int(level), fit.details["loglik"] - chi2.ppf(level, 1) / 2
    assert low < fit.d < high or fit.d < -0.499
    for end in (low, high):
        if end in (-0.5, 1.5):
            assert dense_profile(y, np.clip(end, -0.4999, 1.4999)) > cut
        else:
            assert dense_profile(y, end) == pytest.approx(cut, abs=2e-3)
    outside = [each for each in np.arange(-0.45, 1.5, 0.15) if not low < each < high]
    assert all(dense_profile(y, each) < cut for each in outside)


def test_with_two_coefficients_no_plausible_d_is_left_out():
    for seed in range(6):
        y = ljk.Arfima(0.3, [0.5], [-0.2]).simulate(150, seed=seed)
        fit = ljk.estimate(y, "reml", order=(1, 1))
        low, high = fit.conf_int()
        for d in np.r_[np.arange(low - 0.02, -0.5, -0.2), np.arange(high + 0.02, 1.5, 0.2)]:
            held = ljk.estimate(y, "reml", order=(1, 1), d=d)
            assert held.details["loglik"] < fit.details["loglik"] - 1.92


def test_it_covers_where_mle_does_not():
    rows = ljk.Arfima(0.3, [0.4]).simulate(100, 120, seed=1)
    coverage = {}
    for method in ("mle", "reml"):
        ends = np.array([ljk.estimate(y, method, order=(1, 0)).conf_int() for y in rows])
        coverage[method] = np.mean((ends[:, 0] < 0.3) & (ends[:, 1] > 0.3))
    assert coverage["mle"] < 0.6 < 0.9 < coverage["reml"] < 0.99


@pytest.mark.parametrize("d", [-0.3, 0.5, 1.0, 1.3])
def test_it_is_centred_on_either_side_of_one_half(d):
    estimates = ljk.estimate_many(ljk.Arfima(d, mean=50).simulate(300, 100, seed=2), "reml")
    assert estimates.mean() == pytest.approx(d, abs=0.015)


def test_a_known_mean_keeps_d_stationary():
    y = ljk.Arfima(0.3, mean=2).simulate(200, seed=1)
    fits = [ljk.estimate(y, method, mean=2) for method in ("reml", "mle")]
    assert fits[0].details["loglik"] == pytest.approx(fits[1].details["loglik"])
    assert ljk.estimate(y.cumsum(), "reml", mean=2).conf_int()[1] <= 0.5


def test_a_unit_root_in_the_ar_part_and_the_top_of_the_range_are_noted():
    fits = [ljk.estimate(y, "reml", order=(1, 0)) for y in ljk.Arfima(1).simulate(300, 30, seed=1)]
    low = [fit for fit in fits if fit.d < 0.5]
    assert low
    assert all(any("AR root" in note or "1 in d" in note for note in fit.notes) for fit in low)
    assert np.mean([fit.conf_int()[1] > 1 for fit in low]) > 0.8
    with pytest.warns(ljk.BoundaryWarning, match="Difference the series"):
        ljk.estimate(ljk.Arfima(1.9).simulate(300, seed=1), "reml")


def test_integrated_series_with_gaps_converge():
    for d in (0.7, 1.0, 1.3):
        for y in ljk.Arfima(d).simulate(200, 8, seed=1):
            y[5::9] = np.nan
            assert ljk.estimate(y, "reml", order=(1, 0)).details["converged"]


def test_as_a_jackknife_base():
    y = ljk.Arfima(0.3).simulate(200, seed=1)
    fit = ljk.estimate(y, "jackknife", base="reml", weights="equal", draws=50, seed=1)
    whole, first, second = (ljk.estimate(each, "reml").d for each in (y, y[:100], y[100:]))
    weights = fit.details["weights"]
    assert fit.d == pytest.approx(weights @ [whole, first, second])


def test_a_study_uses_the_profile_interval(tmp_path):
    spec = {
        "replications": 60,
        "design": [{"n": 100, "d": 0.3, "ar": [[0.4]]}],
        "estimator": [{"method": "reml", "given": "order"}],
    }
    # d plus or minus two standard errors covers far less here.
    assert ljk.run_study(spec, tmp_path / "study", jobs=1)["coverage"].item() > 0.9
    assert ljk.run_study({**spec, "level": 0.5}, jobs=1)["coverage"].item() <= 0.85
