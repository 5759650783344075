"""Exact likelihood beside R's fracdiff, forecast and arfima, and the cost of calling ljk from R."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ljk_core as ljk
from benchmarks.estimators import MODEL
from benchmarks.harness import Row, best_time, time_ratio
from ljk_core.data.arrays import Array
from r_bridge.installing import install
from r_bridge.rscript import rscript, versions

_LENGTHS = (576, 5000, 100_000)
# The order, R's function and its call, and for each length the number of series and the target.
# The work depends on the series, so each case is a set of them.
_CASES = [
    ((1, 0), "fracdiff::fracdiff", "nar = 1", (60, 10, 2), (1.5, 1, 1)),
    ((1, 1), "fracdiff::fracdiff", "nar = 1, nma = 1", (60, 10, 2), (4, 2, 2)),
    ("auto", "forecast::arfima", "", (12, 3, 1), (1, 1, 0.3)),
    ((1, 0), "arfima::arfima", "order = c(1, 0, 0), quiet = TRUE", (10, 1), (1 / 20, 1 / 20)),
]
_FROM_R = (
    "library(ljk, lib.loc = commandArgs(TRUE)); y <- ljk_simulate(1e6, 0.25, 0.4, seed = 1); "
    "cat(min(replicate(15, system.time(ljk_estimate(y))[[3]])))"
)


def measure() -> list[Row]:
    rows, installed = [], versions("fracdiff", "forecast", "arfima")
    for order, function, arguments, counts, limits in _CASES:
        if (package := function.partition(":")[0]) not in installed:
            continue
        code = f"function(y) suppressMessages(suppressWarnings({function}(y, {arguments})))"
        for n, count, limit in zip(_LENGTHS, counts, limits, strict=False):
            series = MODEL.simulate(n, count, seed=1)
            ours = partial(_each, series, order)
            # The slow ones need no second round: the shortest length has warmed both sides up.
            repeats = 3 if package == "fracdiff" else int(n == _LENGTHS[0])
            ratio = time_ratio(ours, _in_r(code.replace(", )", ")"), series), repeats)
            rows.append(Row(f"mle, order {order}, n = {n:,}", f"R's {function}", ratio, limit))
    return [*rows, _overhead()]


def _each(series: Array, order: Any) -> list[float]:
    return [ljk.estimate(y, "mle", order=order).std_err for y in series]


def _in_r(code: str, series: Array) -> Callable[[], Any]:
    from rpy2 import robjects

    function, vectors = robjects.r(code), [robjects.FloatVector(y) for y in series]
    return lambda: [function(each) for each in vectors]


def _overhead() -> Row:
    with tempfile.TemporaryDirectory() as library:
        from_r = float(rscript(_FROM_R, str(install(Path(library))))[-1])
    own = best_time(partial(ljk.estimate, MODEL.simulate(10**6, seed=1)), 15)
    return Row(
        "jackknife from R, n = 1e6", "extra time over Python", 1e3 * (from_r - own), 100, "ms"
    )
