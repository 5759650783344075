import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar
from scipy.special import binom
from statsmodels.tsa.arima.model import ARIMA

import ljk_core as ljk
from tests.support import REFERENCE, plain_periodogram, series

Y = series("ar_pos")


def test_statas_published_values_on_the_nile():
    nile = series("nile")
    assert ljk.estimate(nile, "local_whittle", bandwidth=68).d == pytest.approx(0.409044, abs=1e-6)
    assert ljk.estimate(nile, "exact_local_whittle", bandwidth=68).d == pytest.approx(
        0.407459, abs=1e-6
    )


@pytest.mark.parametrize("name", REFERENCE)
def test_recorded_local_whittle_values(name):
    expected = REFERENCE[name]["formula"]["local_whittle"]
    assert ljk.estimate(series(name), "local_whittle").d == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("method", "d"),
    [
        ("local_whittle", 0.3),
        ("prewhitened", 0.2),
        *(("exact_local_whittle", d) for d in (-0.3, 0.3, 0.9, 1.4, 1.9)),
    ],
)
def test_centred_on_d_with_an_honest_standard_error(method, d):
    rows = ljk.Arfima(d, mean=50).simulate(1000, 400, seed=1)
    estimates = ljk.estimate_many(rows, method)
    assert estimates.mean() == pytest.approx(d, abs=0.02)
    assert estimates.std() == pytest.approx(ljk.estimate(rows[0], method).std_err, rel=0.15)


def test_the_edge_of_the_exact_local_whittle_range_is_noted():
    with pytest.warns(ljk.BoundaryWarning):
        fit = ljk.estimate(
            np.r_[0, Y - 10].cumsum().cumsum().cumsum().cumsum(), "exact_local_whittle"
        )
    assert fit.d == 3
    assert np.isnan(fit.std_err)


def test_whittle_minimises_its_objective():
    y = series("arma")
    frequencies, ordinates = plain_periodogram(y, 599)

    def objective(x):
        density = ljk.Arfima(x[0], x[1], x[2], x[3]).spectral_density(frequencies)
        return np.sum(np.log(density) + ordinates / density)

    expected = minimize(objective, [0.2, 0.5, 0.3, 1], method="Nelder-Mead", tol=1e-8).x
    fit, exact = (ljk.estimate(y, method, order=(1, 1)) for method in ("whittle", "mle"))
    found = [fit.d, *fit.details["ar"], *fit.details["ma"], fit.details["sigma2"]]
    assert found == pytest.approx(expected, abs=1e-4)
    assert fit.std_err == pytest.approx(exact.std_err, rel=0.1)
    left_over = np.log(2 * np.pi * expected[3]) + 1
    whittle_loglik = -objective(expected) - 2 * 599 * np.log(2 * np.pi) - left_over
    assert fit.details["loglik"] == pytest.approx(whittle_loglik, abs=1e-3)


def test_prewhitening_with_known_parameters_is_least_squares():
    residuals = np.convolve(Y - 10, [1, -0.4])[:576]
    lags = np.arange(576)

    def squares(d):
        return np.sum(np.convolve(residuals, binom(d, lags) * (-1.0) ** lags)[:576] ** 2)

    expected = minimize_scalar(squares, bracket=(0.1, 0.3)).x
    assert ljk.estimate(Y, "prewhitened", ar=0.4, mean=10).d == pytest.approx(expected, abs=1e-6)


def test_prewhitening_fits_the_raw_series_as_statsmodels_does():
    with pytest.warns(ljk.LjkWarning, match="biased towards zero"):
        fit = ljk.estimate(Y, "prewhitened", order=(1, 1))
    expected = ARIMA(Y, order=(1, 0, 1)).fit().params[1:3]
    assert [*fit.details["ar"], *fit.details["ma"]] == pytest.approx(expected, abs=1e-3)
    assert np.isnan(fit.std_err)
    assert fit.d == ljk.estimate(Y, "prewhitened", ar=fit.details["ar"], ma=fit.details["ma"]).d


def test_a_batch_with_a_fitted_arma_model_equals_its_rows():
    rows = ljk.Arfima(0.2, [0.4]).simulate(100, 5, seed=1)
    with pytest.warns(ljk.LjkWarning, match="5 note.*biased towards zero"):
        together = ljk.estimate_many(rows, "prewhitened", order=(1, 0), mean=0)
    alone = [ljk.estimate(y, "prewhitened", order=(1, 0), mean=0).d for y in rows]
    assert together == pytest.approx(alone, abs=1e-6)
