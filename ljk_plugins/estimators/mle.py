"""Exact Gaussian maximum likelihood (Sowell 1992)."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ljk_core import Estimate, Estimator
from ljk_core.arguments import as_number
from ljk_core.data.arrays import Array, standardize
from ljk_core.numerics.likelihood.exact import Likelihood
from ljk_core.numerics.likelihood.parameters import Parameters
from ljk_core.numerics.search.exact_fit import exact_modes
from ljk_plugins.parametric import fit_order, report


def mle(
    y: Array,
    order: tuple[int, int] | str = (0, 0),
    ar: Sequence[float] | None = None,
    ma: Sequence[float] | None = None,
    mean: float | None = None,
) -> Estimate:
    """Exact Gaussian maximum likelihood for ARFIMA(p, d, q).

    Maximises -n/2 log((y - mean)' G^-1 (y - mean)) - 1/2 log det G over d in (-0.5, 0.5) and
    the stationary, invertible coefficients. `ar`, `ma` and `mean` hold those at known values;
    `order="auto"` picks p and q, each up to 2, by BIC.
    """
    n, estimate_mean = y.size, mean is None
    known_mean = None if mean is None else as_number("mean", mean)

    def fit(parameters: Parameters) -> Estimate:
        centred, centre, unit = standardize(y, known_mean)
        likelihood, scale = Likelihood(centred), float(unit)
        modes = exact_modes(likelihood, parameters, estimate_mean)
        forms = likelihood.forms(*parameters.at(modes[0].x))
        variance = float(forms.sum_of_squares(estimate_mean)) / n
        mean_std_err = scale * math.sqrt(variance / forms.ones_ones)
        return report(
            n,
            parameters,
            modes,
            loglik=-modes[0].value - n * math.log(scale),
            sigma2=variance * scale * scale,
            mean=float(centre + estimate_mean * scale * forms.mean),
            mean_std_err=mean_std_err if estimate_mean else math.nan,
            mean_is_known=not estimate_mean,
        )

    return fit_order(fit, n, order, ar, ma)


ESTIMATOR = Estimator("mle", mle, bias_order=1, parametric=True)
