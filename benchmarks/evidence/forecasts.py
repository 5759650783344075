"""The coverage of `reml`'s interval, and its forecasts beside R's: the tables of docs/models.md.

`python -m benchmarks.evidence.forecasts` takes a few minutes, and needs R's forecast package.
"""

from __future__ import annotations

import itertools
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import ljk_core as ljk
from benchmarks.pages import ROOT, fill, table
from ljk_core.data.arrays import Array
from r_bridge.rscript import rscript

_D, _LENGTHS, _REPLICATIONS = (0.0, 0.3, 0.5, 0.8, 1.0, 1.2), (100, 250, 600), 300
_SHORT_MEMORY = ({"ar": 0.4}, {"ar": -0.4}, {"ma": 0.4}, {"ma": -0.4})
_STEPS, _SHORTEST, _WINDOW = 12, 200, 1000
# A model is chosen and estimated so many times, and each serves for a few origins.
_FITS, _ORIGINS_PER_FIT = 50, 8
_IN_R = """
given <- commandArgs(TRUE)
windows <- lapply(strsplit(readLines(given[1]), " "), as.numeric)
for (i in seq_along(windows)) {
  if ((i - 1) %% as.integer(given[3]) == 0) fit <- suppressWarnings(forecast::arfima(windows[[i]]))
  applied <- forecast::arfima(windows[[i]], model = fit)
  made <- forecast::forecast(applied, as.integer(given[2]), level = 95)
  cat(format(c(made$mean, made$lower, made$upper), digits = 15), "\\n")
}
"""


def main() -> None:
    warnings.simplefilter("ignore", ljk.LjkWarning)
    fill("models.md", coverage=coverage())
    fill("models.md", forecasts=out_of_sample())


def coverage() -> str:
    rows, shares = [], []
    for seed, (lags, n) in enumerate(itertools.product(_SHORT_MEMORY, _LENGTHS)):
        row = [_covered(ljk.Arfima(d, **lags), n, "reml", [seed, i]) for i, d in enumerate(_D)]
        by_mle = _covered(ljk.Arfima(_D[1], **lags), n, "mle", [seed, 1])
        cells = {f"d = {d:g}": f"{share:.0%}" for d, share in zip(_D, row, strict=True)}
        model = "{} = {}".format(*next(iter(lags.items())))
        rows.append({"model": model, "n": n, **cells, f"`mle`, d = {_D[1]}": f"{by_mle:.0%}"})
        shares += row
    return (
        f"{table(rows)}\n\nOver these {len(shares)} designs of {_REPLICATIONS} series each, `reml` "
        f"covers {np.mean(shares):.1%} on average and {min(shares):.1%} at the least."
    )


def _covered(model: ljk.Arfima, n: int, method: str, seed: list[int]) -> float:
    series = model.simulate(n, _REPLICATIONS, np.random.default_rng(seed))
    order = len(model.ar), len(model.ma)
    low, high = np.transpose([ljk.estimate(y, method, order=order).conf_int() for y in series])
    return float(np.mean((low <= model.d) & (model.d <= high)))


def out_of_sample() -> str:
    rows = []
    for name, y in _real_series().items():
        ends = np.linspace(_SHORTEST, y.size - _STEPS, _FITS * _ORIGINS_PER_FIT).astype(int)
        windows = [y[max(end - _WINDOW, 0) : end] for end in ends]
        actual = np.array([y[end : end + _STEPS] for end in ends])
        ours, theirs = _by_reml(windows), _by_r(windows)
        squares = [(each[:, 0] - actual) ** 2 for each in (ours, theirs)]
        inside = [np.mean((x[:, 1] <= actual) & (actual <= x[:, 2])) for x in (ours, theirs)]
        rows.append(
            {
                "series": name,
                "MSE over R's, 1 step": _ratio(*(each[:, 0] for each in squares)),
                f"1 to {_STEPS} steps": _ratio(*(each.mean(axis=1) for each in squares)),
                "95% band covers": f"{inside[0]:.1%}",
                "R's covers": f"{inside[1]:.1%}",
            }
        )
    return table(rows)


def _ratio(ours: Array, theirs: Array) -> str:
    """Of the means, with its standard error over the fits."""
    ours, theirs = (each.reshape(_FITS, -1).mean(axis=1) for each in (ours, theirs))
    std_err = np.std(ours - theirs, ddof=1) / np.sqrt(ours.size) / theirs.mean()
    return f"{ours.mean() / theirs.mean():.3f} ({std_err:.3f})"


def _real_series() -> dict[str, Array]:
    from arch.data import sp500

    def from_r(expression: str) -> Array:
        return np.array(rscript(f"cat({expression}, sep = '\\n')"), float)

    def log_absolute_returns(prices: Any) -> Array:
        returns = np.diff(np.log(np.asarray(prices)))
        return np.log(np.abs(returns - returns.mean()))

    return {
        "Nile minima": np.asarray(ljk.load_example("nile")),
        "Campito tree rings": np.loadtxt(ROOT / "tests/data/series/campito.csv", skiprows=1),
        "R's `treering`": from_r("datasets::treering"),
        "S&P 500, log absolute returns": log_absolute_returns(sp500.load()["Adj Close"]),
        "DAX, log absolute returns": log_absolute_returns(from_r("datasets::EuStockMarkets[, 1]")),
    }


def _by_reml(windows: list[Array]) -> Array:
    """The means, lower ends and upper ends from each window."""
    tables = []
    for start in range(0, len(windows), _ORIGINS_PER_FIT):
        model = ljk.estimate(windows[start], "reml", order="auto").model
        for y in windows[start : start + _ORIGINS_PER_FIT]:
            applied = ljk.estimate(y, "reml", d=model.d, ar=model.ar, ma=model.ma)
            tables.append(applied.forecast(_STEPS)[["mean", "low", "high"]].T)
    return np.array(tables)


def _by_r(windows: list[Array]) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "windows.txt"
        path.write_text("".join(" ".join(map(repr, y.tolist())) + "\n" for y in windows))
        lines = rscript(_IN_R, str(path), str(_STEPS), str(_ORIGINS_PER_FIT))
    return np.array([line.split() for line in lines], float).reshape(len(windows), 3, _STEPS)


if __name__ == "__main__":
    main()
