import numpy as np
import pytest

import ljk_core as ljk
from ljk_core.toolkit import fit_arma
from tests.support import plain_periodogram


@pytest.mark.parametrize(("n", "ma"), [(17, 0.0), (40, -0.9), (96, 0.95), (301, -0.5)])
def test_a_moving_average_fit_is_the_best_point_of_a_fine_grid(n, ma):
    rows = ljk.Arfima(0.1, ma=[ma]).simulate(n, 30, seed=n)
    grid = np.linspace(-0.999999, 0.999999, 801)
    for y, found in zip(rows, fit_arma(rows, (0, 1))[1], strict=True):
        frequencies, ordinates = plain_periodogram(y, (n - 1) // 2)
        gains = np.abs(1 + np.outer(np.append(grid, found), np.exp(1j * frequencies))) ** 2
        values = ordinates.size * np.log((ordinates / gains).sum(axis=1)) + np.log(gains).sum(
            axis=1
        )
        assert abs(found[0]) < 1
        assert values[-1] <= values[:-1].min() + 1e-9


@pytest.mark.parametrize("order", [(0, 1), (1, 1)])
def test_many_rows_get_the_fits_of_single_series(order):
    rows = ljk.Arfima(0, [0.6], [0.4]).simulate(200, 60, seed=1)
    together = np.hstack(fit_arma(rows, order))
    alone = [np.hstack(fit_arma(y, order)) for y in rows[::10]]
    np.testing.assert_allclose(together[::10], alone, atol=1e-5)
