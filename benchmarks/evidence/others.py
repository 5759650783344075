"""Accuracy of the field's other estimators, for docs/accuracy.md.

Run it as `python -m benchmarks.evidence.others`.
"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd

import ljk_core as ljk
from benchmarks.pages import fill, study, table
from ljk_core.plugins.calls import find_estimator, run_vectorized
from ljk_core.studies.parsing import parse_spec, read_spec
from ljk_core.toolkit import Array, Batch

METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    "local_whittle": ("local_whittle", {}),
    "lpr, trim=2": ("lpr", {"trim": 2}),
    "local_whittle, trim=2": ("local_whittle", {"trim": 2}),
    **{
        f"{each} taper": ("local_whittle", {"taper": each})
        for each in ("hurvich_chen", "cosine", "bartlett", "kolmogorov")
    },
    "exact_local_whittle": ("exact_local_whittle", {}),
    'exact, level="mean"': ("exact_local_whittle", {"level": "mean"}),
    'exact, level="first"': ("exact_local_whittle", {"level": "first"}),
    'exact, trend="linear"': ("exact_local_whittle", {"trend": "linear"}),
    "local_whittle_noise": ("local_whittle_noise", {}),
    "hou_perron": ("hou_perron", {}),
    "hou_perron, noise=True": ("hou_perron", {"noise": True}),
    "dfa": ("dfa", {}),
    "rescaled_range": ("rescaled_range", {}),
}
_ESTIMATORS = [
    {"label": label, "method": method, "options": options}
    for label, (method, options) in METHODS.items()
]
_SPREAD_SERIES = 1000
_SPREAD_DESIGNS = [
    {"name": "d = 0", "d": 0},
    {"name": "d = 0.3", "d": 0.3},
    {"name": "d = 0.7", "d": 0.7},
    {"name": "d = 0.4, noise", "d": 0.4, "noise": {"distribution": "log_chi_squared"}},
    {"name": "d = 0.25, shifts", "d": 0.25, "shifts": {"expected": 5, "sd": 1.5}},
]
# The designs, by number, that lie in each method's model and range of d.
_SUITED = {
    'exact, level="first"': (2,),
    "local_whittle_noise": (1, 2, 3),
    "hou_perron": (0, 1, 4),
    "hou_perron, noise=True": (1, 3, 4),
}


def main() -> None:
    warnings.simplefilter("ignore", ljk.LjkWarning)
    paper, real = (
        study(f"others-{name}", {**read_spec(name), "estimator": _ESTIMATORS})
        for name in ("accuracy-paper", "real-series")
    )
    failures = paper["failures"].sum() + real["failures"].sum()
    fill(
        "accuracy.md",
        others=f"{_overall(paper=paper, real=real)}\n\n{failures} replications failed.",
        others_real=_by_design(real[real["n"] == 2000]),
        others_spread=_standard_errors(),
    )


def _overall(**studies: pd.DataFrame) -> str:
    rows = {label: {"method": label} for label in METHODS}
    for name, frame in studies.items():
        # A fit at the boundary has no interval, and so counts as a miss.
        covered = frame["coverage"].fillna(0) * frame["intervals"] / frame["replications"]
        for (n, label), own in frame.assign(covered=covered).groupby(["n", "label"]):
            cell = f"{own['rmse'].mean():.3f} ({own['covered'].mean():.0%})"
            rows[str(label)][f"{name}, n = {n:,}"] = cell
    return table(list(rows.values()))


def _by_design(frame: pd.DataFrame) -> str:
    errors = frame.pivot(index="label", columns="design", values="rmse")
    designs = frame["design"].unique()
    return table(
        [
            {"method": label, **{each: f"{errors.loc[label, each]:.2f}" for each in designs}}
            for label in METHODS
        ]
    )


def _standard_errors() -> str:
    spec = {
        "replications": _SPREAD_SERIES,
        "design": [{**each, "n": 2000} for each in _SPREAD_DESIGNS],
        "estimator": _ESTIMATORS,
    }
    rows, rng = {label: {"method": label} for label in METHODS}, np.random.default_rng(2)
    for number, design in enumerate(parse_spec(spec, None).designs):
        series = design.draw(_SPREAD_SERIES, rng)
        for label, (method, options) in METHODS.items():
            is_suited = number in _SUITED.get(label, (0, 1, 2))
            rows[label][design.name] = _ratio(series, method, options) if is_suited else ""
    return table(list(rows.values()))


def _ratio(series: Array, method: str, options: dict[str, Any]) -> str:
    batch = run_vectorized(find_estimator(method), series, options)
    assert isinstance(batch, Batch)
    return f"{np.nanmean(batch.std_err) / batch.d.std():.2f}"


if __name__ == "__main__":
    main()
