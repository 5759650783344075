"""R's fracdiff and arfima as estimators, with ljk's signs and likelihood constants."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ljk_core import Estimate
from ljk_core.arguments import as_integer
from ljk_core.data.arrays import Array
from ljk_core.numerics.likelihood.parameters import Parameters
from ljk_core.numerics.spectrum.bandwidth import ALPHA, BandRule, Bandwidth
from r_bridge.embedded.session import adapter, call, from_r, require_package


def fd_gph(y: Array, alpha: float = ALPHA, bandwidth: Bandwidth = None) -> Estimate:
    """R's fracdiff::fdGPH, a log-periodogram regression."""
    band = BandRule("r.fdGPH").for_series(y, alpha, bandwidth)
    # fdGPH truncates n^exponent, so aim at the middle of the whole number wanted.
    fit, notes = _fit("fracdiff", "fit_gph", y, math.log(band.count + 0.5) / math.log(y.size))
    return Estimate(fit["d"], fit["sd.as"], options=band.options, notes=notes)


def fracdiff(y: Array, order: tuple[int, int] = (0, 0), terms: int = 100) -> Estimate:
    """R's fracdiff::fracdiff, Haslett and Raftery's approximate likelihood.

    `terms` is its M. Its standard error of d is often far too small, so none is reported.
    """
    p, q = _checked_order(order, y.size)
    fit, notes = _fit("fracdiff", "fit_fracdiff", y, p, q, as_integer("terms", terms, 1))
    return Estimate(fit.pop("d"), options={"order": (p, q)}, details=_details(fit), notes=notes)


def arfima(y: Array, order: tuple[int, int] = (0, 0)) -> Estimate:
    """R's arfima::arfima, exact likelihood from its default start."""
    p, q = _checked_order(order, y.size)
    fit, notes = _fit("arfima", "fit_arfima", y, p, q)
    d, std_err = fit.pop("d"), fit.pop("std_err")
    is_valid = isinstance(std_err, float) and 0 <= std_err < math.inf
    std_err = std_err if is_valid else math.nan
    return Estimate(d, std_err, options={"order": (p, q)}, details=_details(fit), notes=notes)


def _checked_order(order: Any, n: int) -> tuple[int, int]:
    parameters = Parameters.from_options(order, None, None)
    parameters.require_length(n)
    return parameters.p, parameters.q


def _fit(package: str, name: str, *arguments: Any) -> tuple[dict[str, Any], list[str]]:
    require_package(package)
    value, notes = call(adapter(name), package, *arguments)
    return from_r(value), notes


def _details(fit: dict[str, Any]) -> dict[str, Any]:
    return fit | {
        name: np.array([] if fit[name] is None else fit[name], float, ndmin=1)
        for name in ("ar", "ma")
    }
