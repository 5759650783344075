"""The local Whittle estimator (Robinson 1995)."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ljk_core import Estimate, Estimator, RangeWarning
from ljk_core.toolkit import (
    ALPHA,
    Array,
    BandRule,
    Bandwidth,
    Batch,
    Note,
    local_whittle_d,
    periodogram,
)

_RULE = BandRule("local_whittle")
_REACH = 0.75


def local_whittle(y: Array, alpha: float = ALPHA, bandwidth: Bandwidth = None) -> Estimate:
    """Gaussian likelihood of the lowest frequencies (Robinson).

    Minimises log mean(f_j^(2d) I_j) - 2 d mean(log f_j) over j = 1..n^alpha.

    Args:
        alpha: The lowest n^alpha frequencies are used.
        bandwidth: Their number, in place of alpha; or "auto" for Hurvich and Deo's choice.
    """
    band = _RULE.for_series(y, alpha, bandwidth)
    d = float(local_whittle_d(periodogram(y, band.count)))
    return Estimate(
        d,
        local_whittle_std_err(band.count),
        options=band.options,
        details={"bandwidth": band.count},
        notes=[_out_of_reach(f"d = {d:.3f}")] if d >= _REACH else [],
    )


def _vectorized(rows: Array, alpha: float, bandwidth: Bandwidth) -> Batch | None:
    if bandwidth == "auto":
        return None
    count = _RULE.for_length(rows.shape[1], alpha, bandwidth).count
    d = local_whittle_d(periodogram(rows, count))
    return Batch(d, local_whittle_std_err(count), [(_out_of_reach("d"), d >= _REACH)])


@lru_cache(maxsize=16)
def local_whittle_std_err(count: int) -> float:
    """The inverse root of the information, which tends to 1 / (2 sqrt(count)) from above."""
    return float(0.5 / np.sqrt(count * np.log(np.arange(1.0, count + 1)).var()))


def _out_of_reach(subject: str) -> Note:
    return Note(
        f"{subject} lies outside (-0.5, 0.5), which suggests a non-stationary series. From "
        f"{_REACH} on this method's interval is invalid, and it cannot see past 1. "
        "Use exact_local_whittle.",
        RangeWarning,
    )


ESTIMATOR = Estimator("local_whittle", local_whittle, vectorized=_vectorized)
