"""The transforms and closed forms of the search, against dense matrices."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import toeplitz

import ljk_core as ljk
from ljk_core.adjustment.level.regression import Regression
from ljk_core.adjustment.level.shapes import Shape
from ljk_core.adjustment.level.steps import Scanner
from ljk_core.adjustment.seasonal.lines import Periodogram, fourier_sums, waves
from ljk_core.adjustment.spectra.background import fit_background
from ljk_core.adjustment.spectra.cosines import pools_for, restore, transform
from ljk_core.adjustment.spectra.gaps import draw, expected

N = 120
T = np.arange(N)
COSINES = np.sqrt(2 / N) * np.cos(np.pi * np.outer(T[1:], T + 0.5) / N)
Y = ljk.Arfima(0.3, [0.4]).simulate(N, seed=1)


def precision(weights):
    return COSINES.T @ (weights[:, None] * COSINES)


def test_a_random_walks_coefficients_are_independent_with_its_spectrum_as_variance():
    assert transform(Y) == pytest.approx(COSINES @ Y)
    assert restore(transform(Y)) == pytest.approx(Y - Y.mean())
    covariance = COSINES @ np.minimum.outer(T + 1, T + 1) @ COSINES.T
    assert covariance == pytest.approx(np.diag(pools_for(N).sines ** -2), abs=1e-8)


def test_the_gain_of_a_shift_is_its_log_bayes_factor():
    background = fit_background(Y)
    regression = Regression(Y, Shape(), background, np.asarray)
    scanner = Scanner(regression.column, background, np.ones(N, bool))
    ridge = np.array([0.5, 0.3, 0.2])

    def log_evidence(*columns):
        x = COSINES @ np.column_stack(columns)
        covariance = np.diag(1 / background.weights) + (x / ridge[: len(columns)]) @ x.T
        return stats.multivariate_normal(cov=covariance).logpdf(COSINES @ Y)

    held = np.linspace(-1, 1, N), T >= 40
    dates = [each for each in range(4, N - 3) if abs(each - 40) >= 4]
    gains = [log_evidence(*held, date <= T) - log_evidence(*held) for date in dates]
    best = scanner.best_addition(1, [40], ridge, np.zeros(N))
    assert best == (dates[np.argmax(gains)], pytest.approx(max(gains)))


def test_holes_get_their_conditional_mean_and_variance():
    weights, holes = pools_for(N).sines ** 1.4, np.isin(T, [3, 20, 21, *range(60, 75)])
    matrix = precision(weights)
    inner = matrix[holes][:, holes]
    mean = -np.linalg.solve(inner, matrix[holes][:, ~holes] @ Y[~holes])
    assert expected(Y, holes, weights, 1e-14)[holes] == pytest.approx(mean, abs=1e-5)
    draws = np.array([draw(Y, holes, weights, seed) for seed in range(400)])
    assert (draws[:, ~holes] == Y[~holes]).all()
    # A variance from 400 draws has a relative standard error of 0.07.
    assert draws[:, holes].var(axis=0) == pytest.approx(np.diag(np.linalg.inv(inner)), rel=0.25)


@pytest.mark.parametrize("kind", ["trend", "shift"])
def test_sizes_are_near_least_squares_with_the_true_covariance(kind):
    model, t = ljk.Arfima(0.3), np.arange(1000)
    x = np.column_stack([np.ones(t.size), t / t[-1] if kind == "trend" else t >= 600])
    y = model.simulate(t.size, seed=2) + 10 * x[:, 1]
    weighted = np.linalg.solve(toeplitz(model.autocovariance(t.size)), x)
    covariance = np.linalg.inv(x.T @ weighted)
    size, error = (covariance @ weighted.T @ y)[1], np.sqrt(covariance[1, 1])
    (term,) = ljk.adjust(y).terms.itertuples()
    assert (term.kind, term.size) == (kind, pytest.approx(size, abs=0.5 * error))
    assert term.std_err == pytest.approx(error, rel=0.3)


def test_sums_over_sinusoids():
    frequencies, amplitudes = np.array([0.3, 1.7, np.pi]), np.array([1 + 2j, -0.5j, 3])
    table = np.exp(1j * np.outer(T, frequencies))
    assert fourier_sums(Y, frequencies) == pytest.approx(Y @ table.conj())
    assert waves(N, frequencies, amplitudes) == pytest.approx((table @ amplitudes).real)


def test_the_p_value_of_a_line_is_uniform_in_white_noise():
    noise = np.random.default_rng(0).standard_normal(40_000)
    evidence = Periodogram(noise, noise.size).test(np.linspace(0.1, 3, 1000))[0]
    assert stats.kstest(evidence, "expon").pvalue > 0.01
