import tracemalloc

import numpy as np
import pytest
from statsmodels.regression.linear_model import burg

import ljk_core as ljk
from tests.support import series

Y = series("arma")


def test_seeds():
    assert ljk.estimate(Y, "pfsb").d == ljk.estimate(Y, "pfsb").d
    other = ljk.estimate(Y, "pfsb", seed=1).d
    assert other != ljk.estimate(Y, "pfsb").d
    assert other == ljk.estimate(Y, "pfsb", seed=np.random.default_rng(1)).d


def test_the_sieve_is_burgs_and_the_draws_give_estimate_and_interval():
    seen = []

    def recording(y):
        seen.append(ljk.estimate(y, "lpr").d)
        return seen[-1]

    fit = ljk.estimate(Y, "pfsb", base=recording, draws=199)
    raw, draws = seen[0], np.sort(seen[1:])
    assert draws.size == 199
    assert fit.d == pytest.approx(raw - (draws.mean() - raw))
    assert fit.std_err == pytest.approx(draws.std(ddof=1))
    assert fit.conf_int(0.9) == pytest.approx(2 * raw - draws[[189, 9]])
    filtered = ljk.fractional_diff(Y - Y.mean(), raw)
    assert fit.details["ar"] == pytest.approx(burg(filtered, fit.details["ar_order"])[0])


def test_draws_start_in_the_stationary_state():
    y, seen = ljk.Arfima(0, [1.5, -0.6]).simulate(300, seed=1), []
    ljk.estimate(y, "pfsb", base=lambda draw: seen.append(draw) or 0.0, draws=4000)
    draws = np.array(seen[1:])
    assert draws[:, 0].var() == pytest.approx(draws[:, -1].var(), rel=0.15)
    assert np.corrcoef(draws[:, :2].T)[0, 1] == pytest.approx(1.5 / 1.6, abs=0.03)


def test_a_linear_base_gives_what_it_gives_as_a_bare_function():
    """The first takes the ordinates straight from the shocks; the second sees each series."""
    for name, n in ("lpr", 97), ("gs", 600):
        linear = ljk.estimate(Y[:n], "pfsb", base=name, draws=150)
        bare = ljk.estimate(
            Y[:n], "pfsb", base=lambda y, name=name: ljk.estimate(y, name).d, draws=150
        )
        np.testing.assert_allclose(linear.quantiles[1], bare.quantiles[1], atol=1e-10)


@pytest.mark.parametrize(
    ("n", "d", "std_err"), [(500, 0.7860720453, 0.1044527635), (5000, 0.5012340377, 0.0424173091)]
)
def test_seeded_results_are_those_of_the_first_release(n, d, std_err):
    """The constants are what version 0.1.0 returns for this call."""
    fit = ljk.estimate(series("campito")[:n], "pfsb", draws=200, seed=7)
    assert (fit.d, fit.std_err) == pytest.approx((d, std_err), abs=1e-8)


def test_bias_and_rmse_agree_with_a_separate_calculation():
    """0.137 and 0.297 come from 600 replications of the same steps in a plain numpy script."""
    rows = ljk.Arfima(0.25, [0.4]).simulate(96, 600, seed=1)
    errors = (
        np.array([ljk.estimate(y, "pfsb", draws=200, seed=i).d for i, y in enumerate(rows)]) - 0.25
    )
    margin = 3 * errors.std() * np.sqrt(2 / 600)
    assert errors.mean() == pytest.approx(0.137, abs=margin)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(0.297, abs=margin)


def test_memory_does_not_grow_with_the_draws():
    ljk.estimate(Y, "pfsb", draws=50)
    tracemalloc.start()
    ljk.estimate(Y, "pfsb", draws=10_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.15 * 10_000 * Y.nbytes
