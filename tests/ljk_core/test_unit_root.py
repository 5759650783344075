import tracemalloc

import numpy as np
import pytest
from arch.unitroot import ADF, KPSS
from hypothesis import given
from hypothesis import strategies as st

import ljk_core as ljk
from ljk_core.diagnostics.unit_root import adf_statistic, unit_root_tests
from tests.support import models

T = np.arange(400.0)
NOISE = np.random.default_rng(1).normal(size=400)


def assert_as_arch(y):
    found = unit_root_tests(y)
    for name, test in (("adf", ADF(y)), ("kpss", KPSS(y))):
        if name == "kpss" and np.isnan(found[name]["statistic"]):
            with pytest.raises(Exception, match="automatic bandwidth"):
                float(test.stat)
        else:
            expected = {"statistic": test.stat, "p_value": test.pvalue}
            assert found[name] == pytest.approx(expected, rel=1e-6, abs=1e-8)


@given(models, st.integers(32, 700), st.integers(0, 2), st.integers(0, 99))
def test_both_tests_are_archs(model, n, sums, seed):
    y = model.simulate(n, seed=seed)
    for _ in range(sums):
        y = np.cumsum(y)
    assert_as_arch(y)


@pytest.mark.parametrize(
    "y",
    [np.sin(T / 5) + 1e-5 * NOISE, T + 1e-3 * NOISE, NOISE + 1e6 * (T == 2), 1.0 * (NOISE > 1)],
    ids=["almost a sinusoid", "almost a line", "an outlier among the first lags", "zero or one"],
)
def test_so_they_are_where_sums_of_products_lose_digits(y):
    assert_as_arch(y)


@pytest.mark.parametrize("y", [T, T**2, np.sin(T), T % 7, 1.01**T])
def test_a_series_without_noise_has_no_adf_statistic(y):
    assert np.isnan(list(unit_root_tests(y)["adf"].values())).all()


def test_the_lags_are_never_held_at_once():
    y = ljk.Arfima(0.3).simulate(100_000, seed=1)
    tracemalloc.start()
    try:
        adf_statistic(y)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    # There are 68 lags to search.
    assert peak < 8 * y.nbytes
