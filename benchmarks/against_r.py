"""Exact likelihood beside R's fracdiff and arfima, and the cost of calling ljk from R."""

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

_FRACDIFF = "function(y) suppressWarnings(fracdiff::fracdiff(y, nar = 1))"
_ARFIMA = "function(y) suppressMessages(arfima::arfima(y, order = c(1, 0, 0), quiet = TRUE))"
_FROM_R = (
    "library(ljk, lib.loc = commandArgs(TRUE)); y <- ljk_simulate(1e6, 0.25, 0.4, seed = 1); "
    "cat(min(replicate(15, system.time(ljk_estimate(y))[[3]])))"
)


def measure() -> list[Row]:
    # The work depends on the series, so each case is a set of them.
    cases = [
        ("fracdiff", _FRACDIFF, *each) for each in ((576, 40, 6), (5000, 10, 30), (100_000, 2, 15))
    ]
    if "arfima" in versions("arfima"):
        cases += [("arfima", _ARFIMA, *each) for each in ((576, 10, 1 / 20), (5000, 1, 1 / 20))]
    rows = []
    for package, code, n, count, limit in cases:
        series = MODEL.simulate(n, count, seed=1)
        ours = partial(ljk.estimate_many, series, "mle", order=(1, 0))
        ratio = time_ratio(ours, _in_r(code, series), 5 if package == "fracdiff" or n < 1000 else 1)
        rows.append(Row(f"mle, order (1, 0), n = {n:,}", f"R's {package}", ratio, limit))
    return [*rows, _overhead()]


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
