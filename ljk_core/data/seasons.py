"""Removing a seasonal pattern of known period."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.fft

from ljk_core.arguments import as_number
from ljk_core.data.arrays import Array, standardize
from ljk_core.data.dates.calendar import Cycle
from ljk_core.data.series import TimeSeries
from ljk_core.errors import InputError
from ljk_core.wording import remedy

_MOST_HARMONICS = 10
_NEIGHBOURS = np.array([-5, -4, -3, -2, 2, 3, 4, 5])
_ROWS_AT_ONCE = 2**16


def deseason(series: TimeSeries, period: Any) -> TimeSeries:
    """Take off each season's mean, or harmonics where the period is not whole. The level stays."""
    observed = ~np.isnan(series.values)
    if series.is_constant:
        return series
    cycles = _cycles(series, period)
    values, level, scale = standardize(series.values[observed])
    # Slow waves first: they would otherwise leak into the means of a short season.
    for cycle in sorted(cycles, key=lambda each: -each.period):
        phase = cycle.phase[observed]
        if cycle.period.is_integer():
            seasons = np.round(phase * cycle.period).astype(np.int64) % int(cycle.period)
            values -= (np.bincount(seasons, values) / np.maximum(np.bincount(seasons), 1))[seasons]
        else:
            values -= _harmonics(values, phase, cycle.period)
    result = series.values.copy()
    result[observed] = level + scale * values
    return series.with_values(result)


def _cycles(series: TimeSeries, period: Any) -> list[Cycle]:
    timeline = series.timeline
    if period is None:
        if not timeline._cycles:
            raise InputError(
                "The transform 'deseason' needs a period, because the series has no dates that "
                f"suggest one and repeat it twice. Give it in observations: {remedy('period', 12)}."
            )
        return timeline._cycles
    cycles = []
    for each in period if isinstance(period, list | tuple | np.ndarray) else [period]:
        length = as_number("period", each, 2 - 1e-9)
        if length > 0.51 * (timeline._slots[-1] + 1):
            raise InputError(
                f"period={length:g} does not fit twice into {len(series)} values, so the season "
                "cannot be told from the rest. Give the period in observations, or a longer series."
            )
        # The dates know the phase better than positions do, where there are holidays.
        known = [cycle for cycle in timeline._cycles if cycle.period == length]
        cycles.append(known[0] if known else Cycle(length, timeline._slots / length))
    return cycles


def _harmonics(values: Array, phase: Array, period: float) -> Array:
    """The least-squares waves, each less the amplitude that its neighbouring frequencies have.

    Taking off a whole wave would leave a hole in the periodogram, whose logarithm then biases d.
    """
    orders = np.arange(1, min(int(period / 2), _MOST_HARMONICS) + 1)
    parts = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, phase.size, _ROWS_AT_ONCE)]

    def design(part: slice) -> Array:
        angles = 2 * np.pi * np.outer(phase[part], orders)
        return np.hstack([np.cos(angles), np.sin(angles), np.ones((len(angles), 1))])

    def waves(coefficients: Array) -> Array:
        return np.concatenate([design(part) @ coefficients for part in parts])

    tables = (np.column_stack([design(part), values[part]]) for part in parts)
    products = np.sum([each.T @ each for each in tables], axis=0)
    fitted = np.linalg.lstsq(products[:-1, :-1], products[:-1, -1], rcond=None)[0]
    amplitudes = 2 * np.abs(scipy.fft.rfft(values - waves(fitted))) / values.size
    around = np.round(orders * values.size / period).astype(int)[:, None] + _NEIGHBOURS
    background = np.median(amplitudes[np.clip(around, 1, amplitudes.size - 1)], axis=1)
    sizes = np.hypot(*np.split(fitted[:-1], 2))
    shares = np.maximum(sizes - background, 0) / np.maximum(sizes, np.finfo(float).tiny)
    return waves(fitted * np.concatenate([shares, shares, [0]]))
