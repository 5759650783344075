"""The augmented Dickey-Fuller and KPSS tests, from arch."""

from __future__ import annotations

import math

import numpy as np

from ljk_core.data.arrays import Array, standardize


def unit_root_tests(y: Array) -> dict[str, dict[str, float]]:
    """Statistic and p-value of each; NaN where the series is too regular for the test."""
    from arch.unitroot import ADF, KPSS
    from arch.utility.exceptions import InfeasibleTestException

    values, results = standardize(y)[0], {}
    for name, test in (("adf", ADF), ("kpss", KPSS)):
        try:
            with np.errstate(invalid="raise", divide="raise"):
                result = test(values)
                results[name] = {"statistic": float(result.stat), "p_value": float(result.pvalue)}
        except (InfeasibleTestException, FloatingPointError, ValueError):
            results[name] = {"statistic": math.nan, "p_value": math.nan}
    return results
