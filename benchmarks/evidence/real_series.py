"""The accuracy page's sections on real series. Each function returns one section's text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import ljk_core as ljk
from benchmarks.evidence.checks import results as silent_misses
from benchmarks.pages import ROOT, study, table
from ljk_core.studies.design import Design
from ljk_core.studies.parsing import parse_spec

_SEED = 12
_OWN = ROOT / "benchmarks" / "data" / "real_designs.toml"


def thirteen() -> str:
    frame = study("real-series", "real-series", 100)
    parts = []
    for n, own in frame.groupby("n"):
        rows = [
            {"design": name, "d": f"{cells['d'].iloc[0]:g}", **_scores(cells.set_index("label"))}
            for name, cells in own.groupby("design", sort=False)
        ]
        means = own.groupby("label", sort=False)[["rmse", "coverage"]].mean()
        rows.append({"design": "**mean**", "d": "", **_scores(means)})
        parts.append(f"n = {n:,}:\n\n{table(rows)}")
    return "\n\n".join(parts)


def more() -> str:
    """Designs with terms, and then clean ones."""
    rows: dict[bool, list[dict[str, Any]]] = {False: [], True: []}
    for design in parse_spec(_OWN).designs:
        clean = design.name.startswith("clean")
        cells = _compared(design, 60)
        row = {"design": design.name.removeprefix("clean: "), "d": f"{design.d:g}"}
        row |= {"n": str(design.n)} if clean else {}
        rows[clean].append(row | _scores(cells) | _share_with_terms(cells))
    return f"{table(rows[False])}\n\nWith no term to find:\n\n{table(rows[True])}"


def robust_paper() -> str:
    designs = parse_spec("accuracy-paper").designs
    rows = []
    for n in sorted({design.n for design in designs}):
        cells = pd.concat([_compared(design, 40) for design in designs if design.n == n])
        means = cells.groupby(level=0, sort=False).mean()
        ratio = means.loc["robust", "rmse"] / means.loc["average", "rmse"]
        row = {"n": str(n), **_scores(means), "ratio of RMSE": f"{ratio:.2f}"}
        rows.append(row | _share_with_terms(means))
    return table(rows)


def checks() -> str:
    return silent_misses(100)


def data() -> str:
    from arch.data import sp500
    from statsmodels import datasets

    aswan = datasets.nile.load_pandas().data
    returns = np.log(sp500.load()["Adj Close"]).diff().to_numpy()[1:]
    series = {
        "Nile flows at Aswan": aswan["volume"].set_axis(aswan["year"].astype(int)),
        "Nile minima": ljk.load_example("nile"),
        "Campito tree rings": np.loadtxt(ROOT / "tests/data/series/campito.csv", skiprows=1),
        "Sunspots, yearly": datasets.sunspots.load_pandas().data["SUNACTIVITY"],
        "El Niño sea temperature, monthly": ljk.load_example("elnino", dated=True),
        "S&P 500, log squared returns": np.log(returns[returns != 0] ** 2),
    }
    rows = []
    for name, y in series.items():
        fits = {method: ljk.estimate(y, method) for method in ("average", "robust")}
        row = {key: "{:.2f} [{:.2f}, {:.2f}]".format(f.d, *f.conf_int()) for key, f in fits.items()}
        rows.append({"series": name, **row, "robust says": " ".join(fits["robust"].remarks)})
    return table(rows)


def _series(design: Design, count: int) -> Iterator[np.ndarray]:
    rng = design.generator(_SEED, 0)
    t = np.arange(design.n)
    for y in design.draw(count, rng):
        if "bend" in design.name:
            y += 80 * np.maximum(t / t.size - rng.uniform(0.2, 0.8), 0)
        if "growing" in design.name:
            y += 4 * t / t.size * np.sin(2 * np.pi * t / 12)
        if "codes" in design.name:
            for start in rng.integers(t.size, size=4):
                y[start : start + rng.integers(1, 15)] = -999
        if "gaps" in design.name:
            y[1:-1][rng.random(y.size - 2) < 0.2] = np.nan
            y[y.size * 3 // 10 : y.size * 4 // 10] = np.nan
        yield y


def _compared(design: Design, count: int) -> pd.DataFrame:
    """`average`, with any gaps closed up, and `robust`, on the same series."""
    records = []
    for y in _series(design, count):
        for fit in (ljk.estimate(y[~np.isnan(y)], "average"), ljk.estimate(y, "robust")):
            square, terms = (fit.d - design.d) ** 2, bool(fit.details.get("terms"))
            records.append((fit.method, square, _covers(fit, design.d), terms))
    means = pd.DataFrame(records, columns=["label", "rmse", "coverage", "terms"])
    means = means.groupby("label", sort=False).mean()
    return means.assign(rmse=means["rmse"] ** 0.5)


def _covers(fit: ljk.Estimate, d: float) -> bool:
    low, high = fit.conf_int()
    return low <= d <= high


def _scores(cells: pd.DataFrame) -> dict[str, str]:
    return {str(key): f"{row['rmse']:.3f} ({row['coverage']:.0%})" for key, row in cells.iterrows()}


def _share_with_terms(cells: pd.DataFrame) -> dict[str, str]:
    return {"with a term": f"{cells.loc['robust', 'terms']:.0%}"}
