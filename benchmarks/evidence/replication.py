"""Run the paper's study and write docs/replication.md.

Run it as `python -m benchmarks.evidence.replication`.
"""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

import ljk_core as ljk
from benchmarks.pages import ROOT, fill, study, table
from ljk_core.studies.parsing import read_spec

LINEAR, FITTED, BOOTSTRAP, UNTABULATED = 100_000, 2000, 600, 100
# These ignore what they are told about the model, so one run serves every scenario.
_MODEL_FREE = ("lpr", "gs", "jackknife_NO_m2", "pfsb")
_EXACT = {"lpr": "lpr", "gs": "gs", "jackknife_NO_m2": "jackknife"}
_CELL = ["scenario", "estimator", "ar", "ma", "d", "n"]
_AGREEMENT = 0.01


def main() -> None:
    warnings.simplefilter("ignore", ljk.LjkWarning)
    ours = _tabulated_scenarios()
    others = {
        name: study(name, f"paper-{name}", UNTABULATED)
        for name in ("misspecified-arma", "student-t")
    }
    cells = pd.read_csv(ROOT / "benchmarks" / "data" / "published_tables.csv").merge(ours, on=_CELL)
    is_bias = cells["statistic"] == "bias"
    cells["ours"] = cells["bias"].where(is_bias, cells["rmse"])
    cells["se"] = cells["bias_se"].where(is_bias, cells["rmse_se"])
    cells["agrees"] = (cells["ours"] - cells["value"]).abs() <= _AGREEMENT + 2 * cells["se"]
    cells["mild"] = (cells["ar"] + cells["ma"]).abs() < 0.5
    fill(
        "replication.md",
        counts=_counts(cells, ours),
        agreement=_agreement(cells),
        exact=_exact_means(cells),
        cells=_side_by_side(cells),
        scenarios=_scenarios(ours, others),
    )
    print(_counts(cells, ours))


def _run(name: str, part: str, keep: Callable[[str], bool], replications: int) -> pd.DataFrame:
    spec = dict(read_spec(f"paper-{name}"))
    spec["estimator"] = [each for each in spec["estimator"] if keep(each["label"])]
    frame = study(f"{name}-{part}", spec, replications).rename(columns={"label": "estimator"})
    for column in ("ar", "ma"):
        frame[column] = [float(sum(json.loads(each))) for each in frame[column]]
    return frame


def _tabulated_scenarios() -> pd.DataFrame:
    def is_linear(label: str) -> bool:
        return label.startswith(("lpr", "gs", "jackknife"))

    known = pd.concat(
        [
            _run("known", "linear", is_linear, LINEAR),
            _run("known", "pfsb", lambda label: label == "pfsb", BOOTSTRAP),
            _run("known", "parametric", lambda label: label in ("mle", "prewhitened"), FITTED),
        ]
    )
    shared = known[known["estimator"].isin(_MODEL_FREE)]
    frames = [known.assign(scenario="known"), shared.assign(scenario="estimated")]
    frames.append(shared[shared["d"] != 0].assign(scenario="misspecified"))
    for name in ("estimated", "misspecified-ar", "misspecified-ma"):
        own = _run(name, "rest", lambda label: label not in _MODEL_FREE, FITTED)
        frames.append(own.assign(scenario=name.partition("-")[0]))
    return pd.concat(frames, ignore_index=True)


def _of(selected: pd.Series) -> str:
    return f"{selected.sum():,} of {len(selected):,}" if len(selected) else "-"


def _counts(cells: pd.DataFrame, ours: pd.DataFrame) -> str:
    allowance = 2 * cells.groupby("replications")["se"].median()
    return (
        f"**{_of(cells['agrees'])} cells agree**: {_of(cells['agrees'][cells['mild']])} with a "
        f"coefficient of ±0.4, and {_of(cells['agrees'][~cells['mild']])} with ±0.9. The methods "
        f"that are linear in the log-periodogram have {LINEAR:,} replications in each design (lpr, "
        "both gs, the known-parameter jackknives, and the jackknife on two non-overlapping blocks "
        f"in every scenario). pfsb has {BOOTSTRAP}, each of 1,000 draws, and all other methods "
        f"have {FITTED:,}. {ours['failures'].sum()} replications failed. Twice the "
        f"standard error is typically {allowance[LINEAR]:.3f} for the linear methods, "
        f"{allowance[BOOTSTRAP]:.3f} for pfsb and {allowance[FITTED]:.3f} for the others."
    )


def _agreement(cells: pd.DataFrame) -> str:
    columns = cells["scenario"] + ", " + cells["statistic"].replace("rmse", "RMSE")
    return table(
        [
            {"estimator": name}
            | {each: _of(own["agrees"][columns[own.index] == each]) for each in columns.unique()}
            for name, own in cells.groupby("estimator", sort=False)
        ]
    )


def _exact_bias(cell: Any) -> float:
    model = ljk.Arfima(cell.d, cell.ar, cell.ma)
    return ljk.exact_bias(model, cell.n, _EXACT[cell.estimator])


def _exact_means(cells: pd.DataFrame) -> str:
    rows = []
    for name in _EXACT:
        own = cells[cells["estimator"] == name]
        own = own.assign(exact=[_exact_bias(each) for each in own.itertuples()])
        bias = own[own["statistic"] == "bias"]
        rmse = own[(own["statistic"] == "rmse") & (own["scenario"] == "known")]
        deviation = (rmse["rmse"] ** 2 - rmse["bias"] ** 2) ** 0.5
        rows.append(
            {
                "estimator": name,
                "ljk's bias within 3 s.e. of exact": _of(
                    (bias["ours"] - bias["exact"]).abs() <= 3 * bias["se"]
                ),
                "published bias within 0.01 of exact": _of(
                    (bias["value"] - bias["exact"]).abs() <= _AGREEMENT
                ),
                "published RMSE over 0.01 below the exact bias": _of(
                    rmse["value"] < rmse["exact"].abs() - _AGREEMENT
                ),
                "published RMSE over 0.01 below the s.d.": _of(
                    rmse["value"] < deviation - _AGREEMENT
                ),
            }
        )
    return table(rows)


def _side_by_side(cells: pd.DataFrame) -> str:
    chosen = cells[
        (cells["d"] == 0.25) & (cells["scenario"] == "misspecified") & (cells["n"] == 576)
    ]
    rows = []
    for (name, ar), own in chosen[chosen["ma"] == 0].groupby(["estimator", "ar"], sort=False):
        if name in (*_EXACT, "pfsb", "mle", "prewhitened"):
            published, first = own.set_index("statistic")["value"], next(own.itertuples())
            rows.append(
                {
                    "ar": f"{ar:g}",
                    "estimator": name,
                    "bias, paper": float(published["bias"]),
                    "bias, ljk": first.bias,
                    "bias, exact": _exact_bias(first) if name in _EXACT else "-",
                    "RMSE, paper": float(published["rmse"]),
                    "RMSE, ljk": first.rmse,
                }
            )
    return table(rows)


def _scenarios(ours: pd.DataFrame, others: dict[str, pd.DataFrame]) -> str:
    frames = dict(list(ours.groupby("scenario", sort=False)))
    for name, frame in others.items():
        frames[f"{name} ({UNTABULATED} replications)"] = frame.rename(
            columns={"label": "estimator"}
        )

    def means(frame: pd.DataFrame) -> str:
        if frame.empty:
            return "-"
        bias, rmse, coverage = frame[["bias", "rmse", "coverage"]].abs().mean()
        return f"{bias:.2f} / {rmse:.2f} / {coverage:.0%}".replace("nan%", "-")

    return table(
        [
            {"estimator": name}
            | {title: means(frame[frame["estimator"] == name]) for title, frame in frames.items()}
            for name in ours["estimator"].unique()
        ]
    )


if __name__ == "__main__":
    main()
