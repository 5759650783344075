"""The likelihood search beside that of release 0.1.0, whose results are recorded in data/.

`python -m benchmarks.speed.search FILE` records those of whichever ljk is imported.
"""

from __future__ import annotations

import csv
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import ljk_core as ljk
from benchmarks.harness import Row

RELEASED = Path(__file__).parents[1] / "data" / "released_search.csv"
_FITS, _WITH_AUTO = 500, 200
_LENGTHS = (100, 200, 576, 1500)


def measure() -> list[Row]:
    with RELEASED.open(newline="") as file:
        pairs = list(zip(_results(), csv.DictReader(file), strict=True))
    lower = [float(now["loglik"]) < float(then["loglik"]) - 1e-4 for now, then in pairs]
    right = [[each["auto"] == each["true"] for each in pair] for pair in pairs[:_WITH_AUTO]]
    other = [now["auto"] != then["auto"] for now, then in pairs[:_WITH_AUTO]]
    now, then = np.sum(right, axis=0)
    fits, auto = (
        f"mle, {_FITS} fits of orders up to (2, 2)",
        f"mle, order auto, {_WITH_AUTO} series",
    )
    return [
        Row(fits, "likelihood below release 0.1.0", 100 * float(np.mean(lower)), 1, "%"),
        Row(auto, "order other than release 0.1.0's", 100 * float(np.mean(other)), 1, "%"),
        Row(auto, "true orders found by 0.1.0, over now", then / now, 1),
    ]


def _results() -> Iterator[dict[str, str]]:
    rng = np.random.default_rng(15)
    for case in range(_FITS):
        p, q = divmod(case % 9, 3)
        model = ljk.Arfima(rng.uniform(-0.45, 0.45), _lags(p, rng), -_lags(q, rng))
        y = model.simulate(_LENGTHS[case % len(_LENGTHS)], seed=case)
        # Every third fit is at an order picked blindly, too large or too small as it may be.
        order = (p, q) if rng.uniform() < 2 / 3 else tuple(rng.integers(0, 3, 2))
        with warnings.catch_warnings(action="ignore", category=ljk.LjkWarning):
            loglik = ljk.estimate(y, "mle", order=order).details["loglik"]
            auto = (
                ljk.estimate(y, "mle", order="auto").options["order"] if case < _WITH_AUTO else ()
            )
        yield {"true": f"{p}{q}", "loglik": f"{loglik:.6f}", "auto": "".join(map(str, auto))}


def _lags(count: int, rng: np.random.Generator) -> np.ndarray:
    """Stationary AR coefficients, from up to two partial autocorrelations."""
    lags = rng.uniform(-0.9, 0.9, count)
    lags[:-1] *= 1 - lags[1:]
    return lags


if __name__ == "__main__":
    with open(sys.argv[1], "w", newline="") as out:
        writer = csv.DictWriter(out, ["true", "loglik", "auto"], lineterminator="\n")
        writer.writeheader()
        writer.writerows(_results())
