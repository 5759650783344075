"""The entry point that offers R's estimators."""

from __future__ import annotations

from ljk_core import Estimator, hookimpl
from r_bridge.embedded.estimators import arfima, fd_gph, fracdiff


@hookimpl
def ljk_estimators() -> list[Estimator]:
    return [
        Estimator(
            "r.fracdiff", fracdiff, bias_order=1, parametric=True, serial=True, in_compare=False
        ),
        Estimator(
            "r.arfima",
            arfima,
            bias_order=1,
            parametric=True,
            serial=True,
            in_compare=False,
            dated=True,
        ),
        Estimator("r.fdGPH", fd_gph, serial=True, in_compare=False),
    ]
