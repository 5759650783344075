"""Size and power, for docs/diagnostics.md: `python -m benchmarks.diagnostics`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

import ljk_core as ljk
from benchmarks.pages import fill, table
from ljk_core.data.arrays import Array
from ljk_core.diagnostics.seasonal import seasonal_peaks
from ljk_core.diagnostics.spurious import qu_test

REPLICATIONS = 1000
Process = Callable[[int, np.random.Generator], Array]


def _long_memory(model: ljk.Arfima, n: int, rng: np.random.Generator) -> Array:
    return model.simulate(n, seed=rng)


def _level_shifts(n: int, rng: np.random.Generator) -> Array:
    return np.cumsum((rng.random(n) < 6 / n) * rng.normal(size=n)) + rng.normal(size=n)


def _trend(n: int, rng: np.random.Generator) -> Array:
    return np.sin(4 * np.pi * np.arange(n) / n) + np.sqrt(3) * rng.normal(size=n)


PROCESSES: dict[str, Process] = {
    "size: d = 0.4": partial(_long_memory, ljk.Arfima(0.4)),
    "size: d = 0.4, ar = 0.4": partial(_long_memory, ljk.Arfima(0.4, ar=0.4)),
    "size: d = 0.2, ar = 0.8": partial(_long_memory, ljk.Arfima(0.2, ar=0.8)),
    "size: d = 0.4, ma = -0.6": partial(_long_memory, ljk.Arfima(0.4, ma=-0.6)),
    "power: noise plus about six N(0, 1) level shifts": _level_shifts,
    "power: noise of variance 3 plus sin(4 pi t / n)": _trend,
}


def _rates(process: Process, n: int, rng: np.random.Generator) -> list[float]:
    """How often Qu's test rejects, filtered and not, and how often a peak is found."""
    fired = []
    for _ in range(REPLICATIONS):
        y = process(n, rng)
        qu = qu_test(y)
        unfiltered = qu["unfiltered_statistic"] > qu["critical_values"]["5%"]
        fired.append([qu["reject"], unfiltered, bool(seasonal_peaks(y, int(n**0.65)))])
    return np.mean(fired, axis=0).tolist()


def main() -> None:
    rng, rows, false_peaks = np.random.default_rng(1), [], []
    for name, process in PROCESSES.items():
        rates = {n: _rates(process, n, rng) for n in (250, 1000, 5000)}
        cells = {f"n = {n:,}": f"{each[0]:.1%} ({each[1]:.1%})" for n, each in rates.items()}
        rows.append({"series": name, **cells})
        false_peaks += [each[2] for each in rates.values() if name.startswith("size")]
    peaks = f"With no season, the seasonal check fires in {np.mean(false_peaks):.1%} of runs."
    fill("diagnostics.md", rates=f"{table(rows)}\n\n{peaks}")


if __name__ == "__main__":
    main()
