"""The parametric Whittle estimator (Fox and Taqqu 1986)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import scipy.fft

from ljk_core import Estimate, Estimator
from ljk_core.data.arrays import Array, standardize
from ljk_core.numerics.likelihood.parameters import Parameters
from ljk_core.numerics.likelihood.whittle import Spectrum, WhittleObjective, distinct, whittle_modes
from ljk_core.numerics.model.filters import spectral_shape
from ljk_core.numerics.search.newton import minimize
from ljk_plugins.parametric import fit_order, report


def whittle(
    y: Array,
    order: tuple[int, int] | str = (0, 0),
    ar: Sequence[float] | None = None,
    ma: Sequence[float] | None = None,
) -> Estimate:
    """Whittle's frequency-domain approximation to the ARFIMA(p, d, q) likelihood.

    Minimises sum(log s(f_j) + I_j / s(f_j)), s the spectral density, over all Fourier
    frequencies between zero and the Nyquist frequency. The options are those of `mle`.
    """
    n = y.size

    def fit(parameters: Parameters) -> Estimate:
        centred, mean, unit = standardize(y)
        spectrum, scale = Spectrum.of(centred), float(unit)
        objective = WhittleObjective(spectrum, parameters)
        screened = whittle_modes(spectrum, parameters)
        modes = distinct([minimize(objective, each.x) for each in screened])

        shape = spectral_shape(*parameters.at(modes[0].x), spectrum.frequencies)
        ordinates = np.abs(scipy.fft.rfft(centred)[1 : shape.size + 1]) ** 2 / n
        variance = float(np.mean(ordinates / shape))
        log_variance = math.log(variance) + 2 * math.log(scale)
        # Each ordinate stands for two values; the one or two left over count as white noise.
        loglik = -n / 2 * (math.log(2 * math.pi) + log_variance + 1) - float(np.log(shape).sum())
        return report(
            n,
            parameters,
            modes,
            loglik=loglik,
            sigma2=variance * scale * scale,
            mean=float(mean),
            mean_std_err=math.nan,
        )

    return fit_order(fit, n, order, ar, ma)


ESTIMATOR = Estimator("whittle", whittle, bias_order=1, parametric=True)
