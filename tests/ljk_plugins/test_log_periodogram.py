import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from mpmath import diff, exp, log

import ljk_core as ljk
from ljk_plugins.estimators import gs
from tests.support import DATA, REFERENCE, plain_periodogram, series

MOMENTS = pd.read_csv(DATA / "simulated_moments.csv")
REFERENCE_OPTIONS = {
    "lpr": {"method": "lpr"},
    "gs": {"method": "gs"},
    "jackknife_NO_m2": {},
    "jackknife_NO_m2_corrected": {"constraint": "corrected"},
}


def model_of(row):
    return ljk.Arfima(row.d, [row.ar] if row.ar else [], [row.ma] if row.ma else [])


@pytest.mark.parametrize("name", REFERENCE)
def test_recorded_values(name):
    y, recorded = series(name), REFERENCE[name]
    lpr = ljk.estimate(y, "lpr")
    assert (lpr.d, lpr.std_err) == pytest.approx(tuple(recorded["r_fdGPH"].values()), abs=1e-8)
    for key, value in recorded["formula"].items():
        method, *rest = key.split("/")
        options = (
            {"scheme": rest[0], "m": int(rest[1]), "constraint": rest[2], "weights": "equal"}
            if rest
            else {}
        )
        if method != "local_whittle":
            assert ljk.estimate(y, method, **options).d == pytest.approx(value, abs=1e-8), key


@pytest.mark.parametrize("r", [0, 1, 2, 3])
def test_ag_is_the_regression_with_even_powers(r):
    frequencies, ordinates = plain_periodogram(series("arma"), 100)
    powers = [frequencies ** (2 * k) for k in range(r + 1)]
    design = np.column_stack([-2 * np.log(2 * np.sin(frequencies / 2)), *powers])
    expected = sm.OLS(np.log(ordinates), design).fit()
    fit = ljk.estimate(series("arma"), "ag", r=r)
    assert fit.d == pytest.approx(expected.params[0], abs=1e-8)
    assert fit.std_err**2 == pytest.approx(np.pi**2 / 6 * expected.normalized_cov_params[0, 0])


@pytest.mark.parametrize("n", [40_000, 40_005, 40_009])
def test_a_long_series_gives_the_regression_on_a_plain_fft(n):
    rows, count = ljk.Arfima(0.4).simulate(n, 2, seed=1), int(n**0.65)
    logs = np.log(np.abs(np.fft.fft(rows)[:, 1 : count + 1]))
    slopes = np.polyfit(-np.log(2 * np.sin(np.pi * np.arange(1, count + 1) / n)), logs.T, 1)[0]
    assert ljk.estimate_many(rows, "lpr") == pytest.approx(slopes, abs=1e-11)
    assert ljk.estimate(rows[0], "lpr").d == pytest.approx(slopes[0], abs=1e-11)


def test_an_exact_power_is_not_rounded_down():
    assert 1000 ** (1 / 3) < 10
    assert ljk.estimate(series("arma")[:1000], "lpr", alpha=1 / 3).options["bandwidth"] == 10


def test_published_constants():
    constants = [gs.bias_constant(r) for r in range(3)]
    assert constants == pytest.approx([-2.1932, 2.2265, -0.7927], abs=5e-5)
    assert gs.variance_constant(1) == pytest.approx(1.974, abs=5e-4)


def test_the_optimal_gs_bandwidth_minimises_the_asymptotic_error():
    n, model = 20_000, ljk.Arfima(0.2, [0.6, -0.1], [0.3])

    def log_spectrum(angle):
        z = exp(1j * angle)
        return log(abs((1 + 0.3 * z) / (1 - 0.6 * z + 0.1 * z * z)) ** 2)

    counts = np.arange(3, n // 4)
    bias = 2.2265 * float(diff(log_spectrum, 0, 4)) * (counts / n) ** 4
    best = counts[np.argmin(bias**2 + np.pi**2 * 1.974 / (24 * counts))]
    y = model.simulate(n, seed=1)
    assert ljk.estimate(y, "gs", model=model).options["bandwidth"] == pytest.approx(best, abs=1)
    assert ljk.estimate(y, "gs", model=ljk.Arfima(0.2)).options["bandwidth"] == 4999


def test_exact_bias_agrees_with_all_the_simulated_moments():
    scores = [
        (ljk.exact_bias(model_of(row), row.n, **REFERENCE_OPTIONS[row.estimator]) - row.bias)
        / (row.sd / np.sqrt(100_000))
        for row in MOMENTS.itertuples()
    ]
    assert np.abs(scores).max() < 4
    assert np.std(scores) < 1.25


@pytest.mark.parametrize("design", [0, 13, 26, 39, 52, 63])
def test_simulated_bias_and_rmse(design):
    cells, size = list(MOMENTS[4 * design : 4 * design + 4].itertuples()), 10_000
    rows = model_of(cells[0]).simulate(cells[0].n, size, seed=design)
    for cell in cells:
        errors = ljk.estimate_many(rows, **REFERENCE_OPTIONS[cell.estimator]) - cell.d
        margin = 4 * cell.sd * np.sqrt(1 / size + 1 / 100_000)
        assert errors.mean() == pytest.approx(cell.bias, abs=margin)
        assert np.sqrt(np.mean(errors**2)) == pytest.approx(cell.rmse, abs=margin)


def test_exact_bias_refuses_what_has_no_closed_form():
    with pytest.raises(ljk.InputError, match="not linear"):
        ljk.exact_bias(ljk.Arfima(0.2), 100, "mle")
    with pytest.raises(ljk.InputError, match="Give model="):
        ljk.exact_bias(ljk.Arfima(0.2), 100, m=4)


@pytest.mark.parametrize("n", [96, 576])
@pytest.mark.parametrize(
    "short", [{}, {"ar": 0.4}, {"ar": -0.4}, {"ma": 0.4}, {"ma": -0.4}], ids=str
)
def test_standard_errors_are_within_six_per_cent(n, short):
    rows = ljk.Arfima(0.25, **short).simulate(n, 4000, seed=n)
    jackknives = [
        {"m": m, "scheme": scheme, "constraint": constraint}
        for m in (2, 4)
        for scheme in ("nonoverlapping", "moving_block")
        for constraint in ("published", "corrected")
    ]
    for options in [{"method": "lpr"}, {"method": "gs"}, *jackknives]:
        reported = np.mean([ljk.estimate(y, **options).std_err for y in rows[:10]])
        assert reported == pytest.approx(ljk.estimate_many(rows, **options).std(), rel=0.06), (
            options
        )


def test_the_automatic_bandwidth_is_hurvich_and_deos():
    y = series("arma")
    frequencies, ordinates = plain_periodogram(y, int(0.3 * 1200 ** (6 / 7)))
    design = np.column_stack(
        [frequencies**0, np.log(2 * np.sin(frequencies / 2)), frequencies**2 / 2]
    )
    curvature = sm.OLS(np.log(ordinates), design).fit().params[2]
    expected = int((27 / (128 * np.pi**2 * curvature**2)) ** 0.2 * 1200**0.8)
    for method in ("lpr", "ag", "gs", "jackknife", "pfsb", "local_whittle", "exact_local_whittle"):
        fit = ljk.estimate(y, method, bandwidth="auto")
        assert fit.options["bandwidth"] == expected
        assert fit.d == ljk.estimate(y, method, bandwidth=expected).d


@pytest.mark.parametrize("options", [{"m": 4}, {"method": "gs"}, {"method": "lpr"}], ids=str)
def test_the_automatic_bandwidth_always_fits(options):
    rows = ljk.Arfima(0.1).simulate(60, 300, seed=1)
    assert np.isfinite(ljk.estimate_many(rows, bandwidth="auto", **options)).all()


def test_a_trimmed_regression_leaves_out_the_lowest_ordinates():
    frequencies, ordinates = (each[4:] for each in plain_periodogram(series("arma"), 100))
    design = sm.add_constant(-2 * np.log(2 * np.sin(frequencies / 2)))
    expected = sm.OLS(np.log(ordinates), design).fit()
    fit = ljk.estimate(series("arma"), "lpr", trim=4)
    assert fit.d == pytest.approx(expected.params[1], abs=1e-10)
    assert fit.std_err**2 == pytest.approx(np.pi**2 / 6 * expected.normalized_cov_params[1, 1])


def test_gph_is_lpr():
    gph, lpr = (ljk.estimate(series("nile"), each, trim=1) for each in ("gph", "lpr"))
    assert (gph.method, gph.d, gph.std_err) == ("gph", lpr.d, lpr.std_err)


@pytest.mark.parametrize(
    ("base", "options"),
    [
        ("lpr", {"trim": 5}),
        ("local_whittle", {"taper": "hurvich_chen", "trim": 2}),
        ("local_whittle", {"taper": "bartlett"}),
        ("exact_local_whittle", {"trend": "linear"}),
        ("hou_perron", {}),
        ("dfa", {}),
        ("rescaled_range", {}),
    ],
    ids=str,
)
def test_the_jackknife_of_each_base_has_the_right_standard_error(base, options):
    model, settings = (
        ljk.Arfima(0.2),
        {"base": base, "base_options": options, "constraint": "corrected"},
    )
    rows = model.simulate(600, 500, seed=1)
    reported = ljk.estimate(rows[0], model=model, **settings).std_err
    assert reported == pytest.approx(ljk.estimate_many(rows, **settings).std(), rel=0.15)


def test_an_isolated_zero_takes_its_neighbours_geometric_mean():
    y = series("fi_pos")
    y = y - np.tile(y.reshape(-1, 12).mean(axis=0), 48)
    frequencies, ordinates = plain_periodogram(y, 62)
    ordinates[47] = np.sqrt(ordinates[46] * ordinates[48])
    slope = np.polyfit(-2 * np.log(2 * np.sin(frequencies / 2)), np.log(ordinates), 1)[0]
    assert ljk.estimate(y, "lpr").d == pytest.approx(slope)
