"""Peaks in the periodogram that a cycle or a season would leave."""

from __future__ import annotations

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.numerics.spectrum.periodogram import (
    fourier_frequencies,
    log_sine,
    ordinates_below_nyquist,
    periodogram,
    regression_coefficients,
)

_NEIGHBOURS = 40
_FALSE_ALARM = 0.01
# Fewer than three cycles in the sample cannot be told from a trend.
_FEWEST_CYCLES = 3


def seasonal_peaks(y: Array, band: int) -> list[dict[str, float]]:
    """The ordinates up to `band` that stand far above the median of their neighbours."""
    count = min(band + _NEIGHBOURS // 2, ordinates_below_nyquist(y.size))
    ordinates = periodogram(y, count)
    d = regression_coefficients(y.size, count) @ np.log(ordinates)
    flattened = ordinates * np.exp(2 * d * log_sine(fourier_frequencies(y.size, count)))

    others = min(_NEIGHBOURS, count - 1)
    own = np.arange(_FEWEST_CYCLES - 1, band)[:, None]
    window = np.clip(own - others // 2, 0, count - 1 - others) + np.arange(others)
    rank = others // 2
    medians = np.partition(flattened[window + (window >= own)], rank, axis=1)[:, rank]
    ratios = flattened[own[:, 0]] / medians
    # The exact tail of an exponential variable over an order statistic of others like it.
    remaining = others - np.arange(rank + 1)
    p_values = np.prod(remaining / (remaining + ratios[:, None]), axis=1) * ratios.size

    padded = np.pad(ratios, 1)
    is_peak = (p_values < _FALSE_ALARM) & (ratios >= padded[:-2]) & (ratios >= padded[2:])
    return [
        {
            "period": y.size / (int(index) + _FEWEST_CYCLES),
            "ordinate": int(index) + _FEWEST_CYCLES,
            "p_value": float(p_values[index]),
        }
        for index in np.flatnonzero(is_peak)
    ]
