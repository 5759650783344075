import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import acf

import ljk_core as ljk

Y = pd.Series(
    ljk.Arfima(0.3, mean=5).simulate(150, seed=1), pd.period_range("2001-01", periods=150, freq="M")
)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_the_forecast_plot_shows_the_history_and_the_table():
    fit = ljk.estimate(Y, "reml")
    ax, table = ljk.plot_forecast(fit, 6, level=0.8, history=30), fit.forecast(6, level=0.8)
    past, ahead = ax.lines
    assert past.get_ydata().tolist() == Y.iloc[-30:].tolist()
    assert ahead.get_ydata()[1:].tolist() == table["mean"].tolist()
    assert str(ahead.get_xdata()[-1]).startswith("2013-12")
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (table["low"].min(), table["high"].max())


def test_the_residual_plot_shows_the_errors_and_their_autocorrelations():
    fit = ljk.estimate(Y.to_numpy(), "mle")
    over_time, by_lag, quantiles = ljk.plot_residuals(fit, plt.subplots(3)[1])
    errors = fit.fitted_model.standardized_errors
    assert over_time.lines[0].get_ydata().tolist() == errors.tolist()
    heights = [bar.get_height() for bar in by_lag.containers[1]]
    assert heights == pytest.approx(acf(errors, nlags=20)[1:])
    assert quantiles.collections[0].get_offsets()[:, 1].tolist() == sorted(errors)


@pytest.mark.parametrize("name", ["plot_forecast", "plot_residuals"])
def test_gaps_are_drawn_and_what_has_no_model_is_explained(name):
    plot = getattr(ljk, name)
    plot(ljk.estimate(Y.mask(np.isin(np.arange(150), [120, 122])), "mle"))
    plt.gcf().canvas.draw()
    assert plt.gcf().axes[0].lines[0].get_markevery().sum() == 1
    for wrong in (ljk.estimate(Y, "lpr"), Y):
        with pytest.raises(ljk.InputError, match="reml"):
            plot(wrong)
