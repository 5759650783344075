"""The local Whittle estimator (Robinson 1995)."""

from __future__ import annotations

from ljk_core import Estimate, Estimator, RangeWarning
from ljk_core.data.arrays import Array
from ljk_core.errors import Note
from ljk_core.numerics.spectrum.bandwidth import ALPHA, BandRule, Bandwidth, is_auto
from ljk_core.numerics.spectrum.local_whittle import local_whittle_d, local_whittle_std_err
from ljk_core.numerics.spectrum.periodogram import periodogram
from ljk_core.results.estimate import Batch

_RULE = BandRule("local_whittle")


def local_whittle(y: Array, alpha: float = ALPHA, bandwidth: Bandwidth = None) -> Estimate:
    """Gaussian likelihood of the lowest frequencies (Robinson).

    Minimises log mean(f_j^(2d) I_j) - 2 d mean(log f_j) over j = 1..n^alpha.
    """
    band = _RULE.for_series(y, alpha, bandwidth)
    d = float(local_whittle_d(periodogram(y, band.count)))
    notes: list[str] = []
    if d >= 0.75:
        text = (
            f"d = {d:.3f} lies outside (-0.5, 0.5), which suggests a non-stationary series. From "
            "0.75 on this method's interval is invalid, and it cannot see past 1. "
            "Use exact_local_whittle."
        )
        notes.append(Note(text, RangeWarning))
    return Estimate(
        d,
        local_whittle_std_err(band.count),
        options=band.options,
        details={"bandwidth": band.count},
        notes=notes,
    )


def _vectorized(rows: Array, alpha: float, bandwidth: Bandwidth) -> Batch | None:
    if is_auto(bandwidth):
        return None
    count = _RULE.for_length(rows.shape[1], alpha, bandwidth).count
    return Batch.normal(
        local_whittle_d(periodogram(rows, count)), lambda: local_whittle_std_err(count)
    )


ESTIMATOR = Estimator("local_whittle", local_whittle, vectorized=_vectorized)
