import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ljk_core as ljk
from ljk_core.numerics.likelihood.exact import Likelihood
from tests.support import dense_loglik, models

HARD = [
    ljk.Arfima(0.49, [0.99]),
    ljk.Arfima(-0.49, [0.99], [0.5]),
    ljk.Arfima(0.49, [1.6, -0.64]),
    ljk.Arfima(-0.49, [1.8, -0.81], [-1.6, 0.64]),
    ljk.Arfima(-0.49, ma=[-0.99]),
    ljk.Arfima(0.2, [-0.99], [0.3, 0.2], sigma2=3, mean=-7),
]


@given(models, st.integers(1, 120))
def test_loglik_equals_the_dense_calculation(model, n):
    y = model.simulate(n, seed=n)
    assert model.loglik(y) == pytest.approx(dense_loglik(model, y), rel=1e-8)


@pytest.mark.parametrize("n", [200, 1500])
@pytest.mark.parametrize("model", HARD, ids=str)
def test_hard_models_on_both_routes(model, n):
    y = model.simulate(n, seed=1)
    assert model.loglik(y) == pytest.approx(dense_loglik(model, y), rel=1e-8)


@given(models, st.integers(5, 80))
def test_the_two_routes_agree_on_every_form(model, n):
    likelihood = Likelihood(model.simulate(n, seed=n))
    np.testing.assert_allclose(
        likelihood.by_convolution(model.d, model.ar, model.ma),
        likelihood.by_recursion(model.autocovariance(n)),
        rtol=1e-8,
        atol=1e-8,
    )


@pytest.mark.parametrize("model", [*HARD[:3], HARD[4], ljk.Arfima(0.3, [0.5], [-0.7])], ids=str)
def test_the_long_route_at_twenty_thousand_values(model):
    n = 20_000
    likelihood = Likelihood(model.simulate(n, seed=1))
    long = likelihood.by_convolution(model.d, model.ar, model.ma)
    short = likelihood.by_recursion(model.autocovariance(n))
    assert long.profile_loglik(n, True) == pytest.approx(short.profile_loglik(n, True), abs=1e-4)


def test_where_a_dense_factorisation_in_doubles_fails_it_matches_forty_digits():
    d, ar, n = 0.45, [1.96, -0.9604], 24
    model = ljk.Arfima(d, ar)
    y = model.simulate(n, seed=3)
    with mpmath.workdps(40):
        exact_d, (a, b), reach = mpmath.mpf(d), map(mpmath.mpf, ar), 3500
        noise = [mpmath.gamma(1 - 2 * exact_d) / mpmath.gamma(1 - exact_d) ** 2]
        for k in range(1, reach + n):
            noise.append(noise[-1] * (k - 1 + exact_d) / (k - exact_d))
        lags = [noise[abs(h)] for h in range(reach + n - 1, -reach - 1, -1)]
        for _ in ("backwards", "forwards"):
            for t in range(2, len(lags)):
                lags[t] += a * lags[t - 1] + b * lags[t - 2]
            lags.reverse()
        lags.reverse()
        matrix = mpmath.matrix([[lags[reach + abs(i - j)] for i in range(n)] for j in range(n)])
        vector = mpmath.matrix(y.tolist())
        squares = (vector.T * mpmath.lu_solve(matrix, vector))[0]
        expected = -(n * mpmath.log(2 * mpmath.pi) + mpmath.log(mpmath.det(matrix)) + squares) / 2
    assert model.loglik(y) == pytest.approx(float(expected), rel=1e-8)
