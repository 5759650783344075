"""Set ljk beside pyelw and nolds in docs/validation.md.

Run it as `python -m benchmarks.evidence.agreement`.
"""

from __future__ import annotations

import itertools
import warnings
from importlib.metadata import version
from typing import Any

import numpy as np
from pyelw import LWLFC, TwoStepELW

import ljk_core as ljk
from benchmarks.pages import ROOT, fill, table
from benchmarks.speed.peers import PAIRS, Pair
from ljk_core.toolkit import Array

SIMULATED = 60
_VISIBLE = 0.001
# The true d, where a method is for less than the whole range.
_RANGES = {"hou_perron": (-0.3, 0.45), "hou_perron, noise=True": (0.2, 0.45)}


def main() -> None:
    warnings.simplefilter("ignore", ljk.LjkWarning)
    campito = ljk.read_series(ROOT / "tests" / "data" / "series" / "campito.csv")
    real = [ljk.load_example("nile"), campito, ljk.load_example("sp500")]
    rows = [_row(pair, _simulated(*_RANGES.get(pair.label, (-0.3, 0.9))), real) for pair in PAIRS]
    software = f"With pyelw {version('pyelw')} and nolds {version('nolds')}."
    fill("validation.md", peers=f"{table(rows)}\n\n{software}")


def _simulated(low: float, high: float) -> list[Array]:
    rng = np.random.default_rng(1)
    return [
        ljk.Arfima(rng.uniform(low, high), [rng.uniform(-0.5, 0.5)], mean=10).simulate(n, seed=rng)
        for n in itertools.islice(itertools.cycle((200, 577, 1200)), SIMULATED)
    ]


def _row(pair: Pair, simulated: list[Array], real: list[Array]) -> dict[str, Any]:
    gaps, better = np.transpose([_compared(pair, y) for y in [*simulated, *real]])
    is_visible = gaps > _VISIBLE
    apart = str(is_visible.sum())
    if is_visible.any() and not np.isnan(better).any():
        apart += f" (ljk's likelihood is higher in {better[is_visible].sum():.0f})"
    return {
        "ljk": f"`{pair.label}`",
        "peer": "{} `{}`".format(*pair.peer.split(" ", 1)),
        "simulated: median gap in d": f"{np.median(gaps[:SIMULATED]):.0e}",
        "simulated: largest": f"{gaps[:SIMULATED].max():.0e}",
        "real: largest": f"{gaps[SIMULATED:].max():.0e}",
        f"gaps over {_VISIBLE}": apart,
    }


def _compared(pair: Pair, y: Array) -> tuple[float, float]:
    """The gap in d; and, where searches can differ, whether ljk wins by pyelw's own objective."""
    fit = pair.ours(y)
    m = fit.options.get("bandwidth")
    theirs, better = pair.theirs(y, m), np.nan
    if pair.method == "hou_perron":
        peer = LWLFC(**pair.options).fit(y, m=m)
        point = [fit.d, *[fit.details.get("noise_ratio")] * peer.noise, fit.details["shift_ratio"]]
        better = peer.objective(np.array(point), peer.prepare_data(y, m)) < peer.objective_
    elif "TwoStepELW" in pair.peer:
        two_step = TwoStepELW()
        residuals = two_step.detrend(y, int("trend" in pair.options))
        better = two_step.objective(fit.d, residuals, m) < two_step.objective(theirs, residuals, m)
    return abs(fit.d - theirs), better


if __name__ == "__main__":
    main()
