import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.linalg import toeplitz
from scipy.special import binom
from statsmodels.tsa.arima_process import arma_acovf

import ljk_core as ljk
from ljk_core.numerics.model import simulation
from ljk_core.numerics.model.arfima import simulate_from_shocks
from tests.support import models


@given(models, st.sampled_from([0, 1, 7]))
def test_autocovariance_is_the_integral_of_the_spectral_density(model, lag):
    def smooth_part(angle):
        angle = max(angle, 1e-12)
        return 2 * model.spectral_density(angle) * angle ** (2 * model.d) * np.cos(lag * angle)

    integral = quad(smooth_part, 0, np.pi, weight="alg", wvar=(-2 * model.d, 0), limit=200)[0]
    lags = model.autocovariance(8)
    assert lags[lag] == pytest.approx(integral, abs=1e-7 * lags[0])


@pytest.mark.parametrize(("ar", "ma"), [([0.5, -0.4], [0.3]), ([], [0.5, 0.4]), ([0.99], [])])
def test_without_long_memory_it_agrees_with_statsmodels(ar, ma):
    expected = arma_acovf(np.r_[1, -np.array(ar)], np.r_[1, ma], 40, sigma2=2.5)
    actual = ljk.Arfima(0, ar, ma, sigma2=2.5).autocovariance(40)
    np.testing.assert_allclose(actual, expected, rtol=1e-10, atol=1e-13)


@pytest.mark.parametrize("d", [-0.49, 0.2, 0.49])
@pytest.mark.parametrize("roots", [[0.99], [-0.99], [0.99, 0.99], [0.9, 0.9, 0.9]])
def test_roots_near_one_and_repeated_roots_against_a_long_sum(d, roots):
    ar = -np.poly(roots)[1:]
    terms = 6000 if abs(roots[0]) > 0.95 else 700
    weights = np.zeros(terms + len(ar), np.longdouble)
    for k in range(terms):
        weights[k] = (k == 0) + sum(each * weights[k - i] for i, each in enumerate(ar, start=1))
    short = np.correlate(weights[:terms], weights[:terms], "full")
    k = np.arange(1, terms + 60, dtype=np.longdouble)
    noise = float(mpmath.gamma(1 - 2 * d) / mpmath.gamma(1 - d) ** 2) * np.cumprod(
        np.r_[1, (k - 1 + d) / (k - d)]
    )
    expected = [float(short @ noise[np.abs(np.arange(1 - terms, terms) + h)]) for h in (0, 1, 50)]
    actual = ljk.Arfima(d, ar).autocovariance(51)[[0, 1, 50]]
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-10 * expected[0])


@pytest.mark.parametrize(
    ("model", "n", "embeds"),
    [
        (ljk.Arfima(0.45, [0.4], [0.3], sigma2=4, mean=3), 12, True),
        (ljk.Arfima(-0.4), 2, True),
        (ljk.Arfima(0.3, [1.6, -0.9]), 12, False),
        (ljk.Arfima(0.1, [1.6, -0.9999]), 12, False),
    ],
)
def test_draws_are_white_noise_after_whitening(model, n, embeds):
    assert (simulation._embedding(model.d, model.ar, model.ma, n) is not None) == embeds
    size = 20_000
    root = np.linalg.cholesky(toeplitz(model.autocovariance(n)))
    white = np.linalg.solve(root, (model.simulate(n, size, seed=1) - model.mean).T)
    assert np.abs(white @ white.T / size - np.eye(n)).max() < 4.5 * np.sqrt(2 / size)
    assert np.abs(white.mean(axis=1)).max() < 4.5 / np.sqrt(size)


@given(models)
def test_filtering_any_innovations_gives_the_exact_autocovariances(model):
    impulses = simulate_from_shocks(model, 10, np.eye)
    lags = model.autocovariance(10)
    np.testing.assert_allclose(impulses.T @ impulses, toeplitz(lags), atol=1e-10 * lags[0])


def test_seeds_and_shapes():
    model = ljk.Arfima(0.3)
    assert model.simulate(1, seed=0).shape == (1,)
    assert model.simulate(20, size=3, seed=0).shape == (3, 20)
    np.testing.assert_array_equal(
        model.simulate(20, seed=4), model.simulate(20, seed=np.random.default_rng(4))
    )
    assert not np.array_equal(model.simulate(20), model.simulate(20))


def test_a_non_stationary_series_is_the_sum_of_a_stationary_one():
    summed = ljk.Arfima(1.25, [0.4]).simulate(50, seed=1)
    np.testing.assert_allclose(summed, ljk.Arfima(0.25, [0.4]).simulate(50, seed=1).cumsum())
    with pytest.raises(ljk.InputError, match="stationary only"):
        ljk.Arfima(0.8).autocovariance(3)


@given(st.floats(-1.5, 1.5).map(lambda d: round(d, 2) + 0.001), st.integers(1, 60))
def test_fractional_differences_are_the_binomial_sum(d, n):
    y = np.random.default_rng(n).normal(size=n)
    expected = np.convolve(y, binom(d, np.arange(n)) * (-1.0) ** np.arange(n))[:n]
    np.testing.assert_allclose(ljk.fractional_diff(y, d), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"ar": [1.0]}, "not stationary"),
        ({"ar": [0.6, 0.5]}, "not stationary"),
        ({"ma": [-1.2]}, "not invertible"),
        ({"d": float("nan")}, "d must be"),
        ({"sigma2": 0}, "sigma2 must be"),
        ({"ar": "0.4"}, "list of numbers"),
    ],
)
def test_impossible_models_are_refused(parameters, message):
    with pytest.raises(ljk.InputError, match=message):
        ljk.Arfima(**parameters)
