import tracemalloc

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.linalg import toeplitz

import ljk_core as ljk
from ljk_core.numerics.model import schur_draws
from ljk_core.numerics.model.cholesky_draws import colour
from ljk_core.studies.design import Design
from tests.support import models


def dense_factor(model, n):
    return np.linalg.cholesky(toeplitz(model.autocovariance(n)))


@given(models, st.sampled_from([1, 2, 3, 4, 66, 150]))
def test_the_fast_factor_is_the_dense_one(model, n):
    assume(model.ar)
    factor = colour(model.d, model.ar, model.ma, np.eye(n)).T
    np.testing.assert_allclose(factor, dense_factor(model, n), atol=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        ljk.Arfima(0.3, [0.99999]),
        ljk.Arfima(-0.9, [-0.99999], [0.5, 0.2]),
        ljk.Arfima(0.1, [1.6, -0.9999], [-0.4]),
        ljk.Arfima(0.3, [0] * 11 + [0.999]),
    ],
    ids=str,
)
def test_so_it_is_near_the_unit_circle(model):
    factor = colour(model.d, model.ar, model.ma, np.eye(200)).T
    np.testing.assert_allclose(factor, dense_factor(model, 200), atol=1e-5)


def test_a_double_root_that_defeats_a_dense_factor_still_filters_back_to_its_noise():
    polynomial = np.poly([0.99999] * 2)
    rows = colour(0.3, tuple(-polynomial[1:]), (), np.eye(40))
    noise = np.array([np.convolve(row, polynomial, "valid") for row in rows])
    expected = toeplitz(ljk.Arfima(0.3).autocovariance(38))
    np.testing.assert_allclose(noise.T @ noise, expected, atol=1e-5)


def test_a_long_series_keeps_its_seeded_values_without_the_quadratic_recursion(monkeypatch):
    model = ljk.Arfima(0.3, [0.99999])
    shocks = np.random.default_rng(1).standard_normal((1, 25_000))
    expected = schur_draws.schur_colour(model.autocovariance(25_000), shocks)[0]
    monkeypatch.delattr(schur_draws, "schur_colour")
    np.testing.assert_allclose(model.simulate(25_000, seed=1), expected, rtol=0, atol=1e-4)


def test_a_long_burn_in_takes_little_memory_and_batches_leave_no_trace():
    design = Design(0.2, (0.999,), (), 96, "student_t", (5.0,))
    rng = np.random.default_rng(1)
    one_by_one = [design.draw(1, rng)[0] for _ in range(15)]
    tracemalloc.start()
    try:
        rows = design.draw(100, np.random.default_rng(1))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    np.testing.assert_allclose(rows[:15], one_by_one, rtol=0, atol=1e-9)
    # All 100 rows at once, each with a burn-in of 41,000 values, would take 230 MB.
    assert peak < 50e6
