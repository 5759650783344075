import numpy as np
import pytest

import ljk_core as ljk
from ljk_core.numerics.likelihood.whittle import Spectrum
from ljk_plugins.estimators.average import posterior
from ljk_plugins.estimators.average.evidence import Evidence
from tests.support import plain_periodogram, series


def test_the_evidence_for_each_order_equals_direct_integration():
    y, d, ma = series("ar_pos"), 0.2, 0.3
    frequencies, ordinates = plain_periodogram(y, 287)
    z = np.exp(-1j * frequencies)
    k = np.linspace(-1, 1, 201)[1::2]

    def loglik(first, second):
        ar_gain = np.abs(1 - np.multiply.outer(first * (1 - second), z) - second * z**2) ** 2
        shape = np.abs(1 + ma * z) ** 2 * np.abs(1 - z) ** (-2 * d) / ar_gain
        return -287 * np.log((ordinates / shape).sum(axis=-1)) - np.log(shape).sum(axis=-1)

    def factor(first, second):
        return np.exp(loglik(first, second) - loglik(np.zeros(1), 0.0)).mean()

    prior = 0.25 + 0.5 * np.exp(-50 * k**2) / np.sqrt(0.02 * np.pi)
    two_lags = 0.02 * prior @ [factor(k, each) for each in k]
    by_order = Evidence(Spectrum.of(y), y.size)(np.array([d]), np.array([ma]))[:, 0, 0]
    assert by_order[1] - by_order[0] == pytest.approx(np.log(factor(k, 0.0) / np.sqrt(2)), abs=1e-3)
    # From the second lag on, the factors are Laplace approximations.
    assert by_order[2] - by_order[0] == pytest.approx(np.log(two_lags / np.sqrt(3)), abs=0.1)


@pytest.mark.parametrize("name", ["ar_neg", "fi_neg", "ma_pos", "arma", "nile"])
def test_the_adaptive_grid_agrees_with_a_fine_one(name, monkeypatch):
    fit = ljk.estimate(series(name), "average")
    monkeypatch.setattr(posterior, "_COARSE_D_CELLS", 480)
    monkeypatch.setattr(posterior, "_COARSE_MA_CELLS", 160)
    fine = ljk.estimate(series(name), "average")
    assert fit.d == pytest.approx(fine.d, abs=0.03 * fine.std_err)
    assert fit.conf_int(0.9) == pytest.approx(fine.conf_int(0.9), abs=0.1 * fine.std_err)


def test_details_hold_the_posterior_and_the_model_weights():
    fit = ljk.estimate(series("ma_pos"), "average")
    cells, weights = fit.details["posterior"], fit.details["model_weights"]
    assert cells["probability"] @ cells["d"] == pytest.approx(fit.d)
    assert sum(weights.values()) == pytest.approx(1)
    assert next(iter(weights)) == "ARMA(0,1)"


@pytest.mark.parametrize(
    "model",
    [
        ljk.Arfima(0.25, [0.5, -0.4]),
        ljk.Arfima(0.25, [0, 0, 0, 0.5]),
        ljk.Arfima(0.25, [0.9]),
        ljk.Arfima(0.8),
        ljk.Arfima(1.4),
    ],
    ids=str,
)
def test_intervals_cover(model):
    fits = [ljk.estimate(y, "average") for y in model.simulate(500, 60, 1)]

    def coverage(level):
        low, high = np.transpose([fit.conf_int(level) for fit in fits])
        return np.mean((low < model.d) & (model.d < high))

    assert coverage(0.95) >= 0.85
    # Only a narrower interval can show, in 60 series, that they are not far too wide.
    assert coverage(0.5) <= 0.85


@pytest.mark.parametrize(
    "model", [ljk.Arfima(0.313, ma=[-0.63]), ljk.Arfima(1.4, [0.5, -0.4])], ids=str
)
def test_a_long_series_resolves_a_narrow_posterior(model):
    fit = ljk.estimate(model.simulate(300_000, seed=2), "average")
    low, high = fit.conf_int(0.99)
    assert low < model.d < high < low + 0.04


def test_mass_at_the_edge_is_noted():
    with pytest.warns(ljk.BoundaryWarning, match="beyond 1.7"):
        ljk.estimate(ljk.Arfima(1.99).simulate(3000, seed=1).cumsum(), "average")
    with pytest.warns(ljk.BoundaryWarning, match="beyond -0.7"):
        ljk.estimate(ljk.Arfima(-0.9).simulate(3000, seed=1), "average")
