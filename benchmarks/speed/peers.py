"""The field's standard estimators beside their peers, pyelw and nolds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import nolds
from pyelw import ELW, LW, LWLFC, TwoStepELW

import ljk_core as ljk
from benchmarks.harness import Row, time_ratio
from ljk_core.toolkit import Array

MODEL = ljk.Arfima(d=0.25, ar=[0.4])


@dataclass(frozen=True)
class Pair:
    """One of ljk's methods, and a peer as a function of the series and ljk's bandwidth."""

    method: str
    peer: str
    theirs: Callable[[Array, Any], float]
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        given = (f"{name}={value!r}".replace("'", '"') for name, value in self.options.items())
        return ", ".join([self.method, *given])

    def ours(self, y: Array) -> ljk.Estimate:
        return ljk.estimate(y, self.method, **self.options)


def _pyelw(method: str, options: dict[str, Any], estimator: Any) -> Pair:
    return Pair(method, f"pyelw {estimator!r}", lambda y, m: estimator.fit(y, m=m).d_hat_, options)


PAIRS = [
    _pyelw("local_whittle", {"taper": "hurvich_chen"}, LW(taper="hc")),
    *(
        _pyelw("local_whittle", {"taper": each}, LW(taper=each))
        for each in ("cosine", "bartlett", "kolmogorov")
    ),
    _pyelw("exact_local_whittle", {}, TwoStepELW()),
    _pyelw("exact_local_whittle", {"trend": "linear"}, TwoStepELW(trend_order=1)),
    _pyelw("exact_local_whittle", {"level": "mean"}, ELW(mean_est="mean")),
    _pyelw("exact_local_whittle", {"level": "first"}, ELW(mean_est="init")),
    _pyelw("hou_perron", {}, LWLFC()),
    _pyelw("hou_perron", {"noise": True}, LWLFC(noise=True)),
    # Least squares, as in ljk, is also far quicker than nolds' default, RANSAC.
    Pair("dfa", "nolds dfa", lambda y, _: nolds.dfa(y, fit_exp="poly") - 0.5),
    Pair("rescaled_range", "nolds hurst_rs", lambda y, _: nolds.hurst_rs(y, fit="poly") - 0.5),
]
# pyelw has no estimator for noise alone, so this one is timed against its nearest.
_NOISE = _pyelw("local_whittle_noise", {}, LWLFC(noise=True))


def measure() -> list[Row]:
    rows = []
    for pair in [*PAIRS, _NOISE]:
        is_exact = pair.method == "exact_local_whittle"
        # nolds fits each window by itself, which takes many seconds at 100,000 values.
        for n in (576, 10_000 if pair.method == "dfa" else 100_000):
            series = MODEL.simulate(n, 10 if n == 576 else 1, seed=1)
            bandwidth = pair.ours(series[0]).options.get("bandwidth")
            ours = partial(_each, pair.ours, series)
            theirs = partial(_each, pair.theirs, series, bandwidth)
            is_slow = pair.method == "dfa" or (is_exact and n > 576)
            ratio = time_ratio(ours, theirs, 1 if is_slow else 7)
            rows.append(Row(f"{pair.label}, n = {n:,}", pair.peer, ratio, 0.2 if is_exact else 0.5))
    return rows


def _each(function: Callable[..., object], series: Array, *arguments: Any) -> None:
    for y in series:
        function(y, *arguments)
