"""Standard errors from simulated fractional noise.

Those for each method's defaults are read from spreads.json, which
`python -m benchmarks.evidence.spreads` writes. Other windows and options are simulated
when they are first used.
"""

from __future__ import annotations

import json
import math
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ljk_core import Arfima
from ljk_core.toolkit import Array, batches, progress
from ljk_plugins.estimators.scaling.statistic import Sizes, Statistic, slope_coefficients

TABLE = Path(__file__).with_name("spreads.json")
TRUTHS = (-0.45, 0, 0.3, 0.6, 1, 1.4)
_DRAWS = 400
_LARGEST_WINDOW, _LONGEST_SERIES = 128, 1536


def std_err(statistic: Statistic, n: int, sizes: Sizes, d: float | Array) -> Array:
    """The spread of the estimates on fractional noise for which they average this d."""
    return np.asarray(np.interp(d, *_moments(statistic, n, sizes)))


@lru_cache(maxsize=64)
def _moments(statistic: Statistic, n: int, sizes: Sizes) -> tuple[Array, Array]:
    if statistic.name in _table() and sizes == statistic.default_sizes(n):
        # The spread follows the largest size, and the root of how many such windows there are.
        table = _table()[statistic.name]
        largest, at = np.log(table["largest"]), math.log(sizes[-1])
        for_one = np.array(table["sd"]) * np.sqrt(np.divide(table["n"], table["largest"]))
        means = np.array([np.interp(at, largest, each) for each in table["mean"]])
        spreads = np.exp([np.interp(at, largest, each) for each in np.log(for_one)])
        spreads *= math.sqrt(sizes[-1] / n)
    else:
        means, spreads = simulated_moments(statistic, n, sizes, _DRAWS)
    return np.maximum.accumulate(means), spreads


def simulated_moments(statistic: Statistic, n: int, sizes: Sizes, draws: int) -> Array:
    """The mean and the standard deviation of the estimate, with a column for each of `TRUTHS`.

    A long series is simulated in miniature. Fractional noise looks alike at all scales, and the
    statistic's variance is inversely proportional to the number of windows.
    """
    shrink = max(sizes[-1] / _LARGEST_WINDOW, 1)
    length = min(math.ceil(n / shrink), _LONGEST_SERIES)
    scaled = np.maximum(np.rint(np.divide(sizes, shrink)), statistic.smallest).astype(int)
    distinct, which = np.unique(scaled, return_inverse=True)
    small = tuple(distinct.tolist())
    weights = slope_coefficients(sizes) * np.sqrt((length / scaled) / (n / np.array(sizes)))
    rng, moments = np.random.default_rng(0), []
    for truth in progress(TRUTHS, f"Simulating the standard error of {statistic.name}"):
        rows = (
            Arfima(truth).simulate(length, part.stop - part.start, rng)
            for part in batches(draws, length)
        )
        logs = np.concatenate(
            [statistic.logs(each - each.mean(axis=1)[:, None], small) for each in rows]
        )
        mean = logs.mean(axis=0) @ slope_coefficients(small) - 0.5
        moments.append((mean, (logs[:, which] @ weights).std(ddof=1)))
    return np.transpose(moments)


@cache
def _table() -> dict[str, dict[str, Any]]:
    return json.loads(TABLE.read_text(encoding="utf-8"))
