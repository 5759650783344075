"""local_whittle_noise and hou_perron."""

import numpy as np
import pyelw
import pytest
from scipy.optimize import minimize

import ljk_core as ljk
from ljk_core.testing import check_estimator
from ljk_plugins import hou_perron
from ljk_plugins.estimators.contaminated import HOU_PERRON, LOCAL_WHITTLE_NOISE
from tests.support import plain_periodogram, series


def draws(d, n, count, noise=0, shifts=0):
    rng = np.random.default_rng(1)
    jumps = (rng.random((count, n)) < 5 / n) * rng.normal(0, shifts, (count, n))
    added = noise * np.log(rng.normal(size=(count, n)) ** 2)
    return ljk.Arfima(d).simulate(n, count, rng) + jumps.cumsum(axis=1) + added


SERIES = {
    "nile": series("nile"),
    "campito": series("campito"),
    "noisy": draws(0.4, 1500, 1, noise=0.6)[0],
    "shifting": draws(0.2, 1000, 1, shifts=2)[0],
    "both": draws(0.45, 3000, 1, noise=0.5, shifts=2)[0],
}


@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize("noise", [False, True])
def test_hou_perron_is_where_pyelws_search_ends_if_it_is_carried_on(name, noise):
    y = SERIES[name]
    fit, peer = ljk.estimate(y, "hou_perron", noise=noise), pyelw.LWLFC(noise=noise).fit(y)
    start, data = (
        [peer.d_hat_, *[peer.theta_noise_] * noise, peer.theta_],
        peer.prepare_data(y, peer.m_),
    )
    settings = {
        "bounds": [(-1, 1)] + [(0, 1e4)] * (1 + noise),
        "method": "Nelder-Mead",
        "tol": 1e-8,
    }
    onward = minimize(peer.objective, start, (data,), options={"maxfev": 3000}, **settings)
    assert fit.d == pytest.approx(onward.x[0], abs=1e-5)
    assert fit.details["shift_ratio"] == pytest.approx(onward.x[-1], rel=1e-3, abs=1e-5)


@pytest.mark.parametrize(("bandwidth", "d"), [(49, 0.4023), (94, 0.2872)])
def test_longmemoryts_values_on_the_nile(bandwidth, d):
    """As recorded by pyelw."""
    assert hou_perron(SERIES["nile"], bandwidth=bandwidth).d == pytest.approx(d, abs=1e-4)


@pytest.mark.parametrize("name", ["nile", "noisy", "shifting"])
def test_local_whittle_noise_minimises_the_contrast_of_hurvich_moulines_and_soulier(name):
    y = SERIES[name]
    frequencies, ordinates = plain_periodogram(y, int(y.size**0.8))

    def contrast(point):
        d, ratio = point
        factor = 1 + ratio * frequencies ** (2 * d)
        scale = np.mean(frequencies ** (2 * d) * ordinates / factor)
        return np.log(scale) + np.mean(np.log(frequencies ** (-2 * d) * factor))

    settings = {"bounds": [(0.01, 0.99), (0, 1e6)], "method": "Nelder-Mead", "tol": 1e-9}
    best = min((minimize(contrast, [d, 2], **settings) for d in (0.2, 0.8)), key=lambda r: r.fun)
    fit = ljk.estimate(y, "local_whittle_noise")
    assert (fit.d, fit.details["noise_ratio"]) == pytest.approx(best.x, abs=1e-4)


@pytest.mark.parametrize(
    ("estimator", "options", "d", "added"),
    [
        (LOCAL_WHITTLE_NOISE, {}, 0.4, {"noise": 1}),
        (LOCAL_WHITTLE_NOISE, {}, 0.3, {}),
        (HOU_PERRON, {"noise": False}, 0.3, {}),
        (HOU_PERRON, {"noise": False}, 0, {"shifts": 1}),
        (HOU_PERRON, {"noise": True}, 0.4, {"shifts": 1, "noise": 0.5}),
    ],
)
def test_centred_on_d_with_the_right_standard_error(estimator, options, d, added):
    # The estimates have long tails, so their spread takes many series to measure.
    batch = estimator.vectorized(draws(d, 2000, 1500, **added), 0.8, None, **options)
    assert batch.d.mean() == pytest.approx(d, abs=0.04)
    assert np.nanmean(batch.std_err) == pytest.approx(batch.d.std(), rel=0.15)


def test_a_boundary_is_noted_and_has_no_standard_error():
    for y, method, d in [
        (series("fi_neg"), "local_whittle_noise", 0.01),
        (ljk.Arfima(1.4).simulate(500, seed=1), "local_whittle_noise", 0.99),
        (np.diff(series("fi_neg"), 2), "hou_perron", -0.99),
    ]:
        with pytest.warns(ljk.BoundaryWarning, match="boundary"):
            fit = ljk.estimate(y, method)
        assert (fit.d, np.isnan(fit.std_err)) == (d, True)


def test_white_noise_is_not_given_an_arbitrary_d():
    rows = draws(0, 600, 200)
    assert np.mean(ljk.estimate_many(rows, "local_whittle_noise") == 0.01) > 0.95
    assert np.mean(ljk.estimate_many(rows, "hou_perron", noise=True) < 0.2) > 0.9


def test_a_random_walk_never_passes_for_level_shifts_without_a_note():
    assert all(ljk.estimate(y, "hou_perron").notes for y in draws(1, 600, 60))


def test_the_variant_with_noise_keeps_the_contract_and_checks_its_option():
    check_estimator("hou_perron", noise=True)
    with pytest.raises(ljk.InputError, match="True or False"):
        ljk.estimate(SERIES["nile"], "hou_perron", noise="no")
