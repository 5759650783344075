"""How each method's time grows with the length of the series, in multiples of one FFT."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from functools import partial
from unittest import mock

import joblib
import scipy.fft

import ljk_core as ljk
from benchmarks.harness import Row, best_time
from benchmarks.speed.estimators import MODEL, afresh
from ljk_core.plugins.registry import registry
from ljk_core.toolkit import Array

_POWERS = (5, 6)
# pfsb's time is a straight line in its draws, so two smaller counts give that of its default.
_DRAWS, _TIMED_DRAWS = 1000, {5: (10, 110), 6: (4, 24)}
_SECONDS_WORTH_REPEATING = 0.3


def measure() -> list[Row]:
    # The estimators that are written in R are compared elsewhere.
    names = [each.name for each in registry().estimators() if not each.serial]
    # Imports and compilation happen here.
    for name in names:
        ljk.estimate(MODEL.simulate(20_000, seed=0), name)
    series = {power: MODEL.simulate(10**power, seed=1) for power in _POWERS}
    ffts = {power: best_time(partial(scipy.fft.rfft, y), 20) for power, y in series.items()}

    def row(task: str, power: int, seconds: float, limit: float = math.inf) -> Row:
        return Row(f"{task}, n = 1e{power}", "rfft of the series", seconds / ffts[power], limit)

    rows = [
        row(f"pfsb (extended to {_DRAWS:,} draws from {_TIMED_DRAWS[power][1]})", power, _pfsb(y))
        if name == "pfsb"
        else row(name, power, _estimate(y, name))
        for name in names
        for power, y in series.items()
    ]
    rows.append(row("compare", 6, _seconds(partial(ljk.compare, series[6])), 1000))
    return [*rows, _all_cores(series[5])]


def _estimate(y: Array, name: str) -> float:
    """The best of three calls if they are quick, each without the jackknife's stored covariance."""
    call = afresh(ljk.estimate, y, name)
    first = _seconds(call)
    return first if first > _SECONDS_WORTH_REPEATING else min(first, _seconds(call), _seconds(call))


def _pfsb(y: Array) -> float:
    counts = _TIMED_DRAWS[round(math.log10(y.size))]
    few, more = (_seconds(partial(ljk.estimate, y, "pfsb", draws=each)) for each in counts)
    return more + (more - few) * (_DRAWS - counts[1]) / (counts[1] - counts[0])


def _all_cores(y: Array) -> Row:
    call, cores = partial(ljk.estimate, y, "pfsb", draws=300), joblib.cpu_count()
    on_all = _seconds(call)
    with mock.patch.dict(os.environ, LOKY_MAX_CPU_COUNT="1"):
        on_one = _seconds(call)
    return Row(f"pfsb, 300 draws, n = 1e5, {cores} cores", "1 core", on_all / on_one, 0.7)


def _seconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start
