"""Speed, scaling and memory of Monte Carlo studies."""

from __future__ import annotations

import tempfile
from functools import partial
from typing import Any

import numpy as np

import ljk_core as ljk
from benchmarks.harness import Row, peak_gigabytes, time_ratio

_DESIGN = [{"d": 0.25, "ar": [[0.4]], "n": 576}]
_LINEAR = {
    "design": _DESIGN,
    "estimator": [
        {"method": "lpr"},
        {"method": "gs"},
        {"method": "jackknife", "given": "parameters"},
    ],
}
# Chunks of 100 series, each series with a burn-in of 41,000 values.
_BURN_IN = {
    "replications": 3200,
    "design": {"d": 0.2, "ar": [[0.999]], "n": 96, "innovations": "student_t"},
    "estimator": {"method": "lpr"},
}
_SLOW = {"design": _DESIGN, "estimator": [{"method": "average"}]}


def measure() -> list[Row]:
    def draw_normals() -> None:
        np.random.default_rng(0).standard_normal((100_000, 1152))

    linear = time_ratio(partial(_run, _LINEAR, 100_000, 1), draw_normals, 2)
    parallel = time_ratio(partial(_run, _SLOW, 3200, 2), partial(_run, _SLOW, 3200, 1), 1)
    few, many = (
        peak_gigabytes(
            f"import ljk_core; ljk_core.run_study({_LINEAR}, jobs=1, replications={each})"
        )
        for each in (100_000, 500_000)
    )
    heavy_tails = peak_gigabytes(f"import ljk_core; ljk_core.run_study({_BURN_IN}, jobs=1)")
    return [
        Row(
            "study of lpr, gs and jackknife, 100,000 x 576, 1 job",
            "drawing 100,000 x 1,152 normals",
            linear,
            6,
        ),
        Row("study of average, 3,200 x 576, 2 jobs", "1 job", parallel, 1 / 1.6),
        Row("memory of a study, 500,000 replications", "100,000 replications", many / few, 1.05),
        Row("memory of a Student t study, ar = 0.999, n = 96", "", heavy_tails, 0.5, "GB"),
        *_near_a_unit_root(),
    ]


def _near_a_unit_root() -> list[Row]:
    near, far = (partial(ljk.Arfima(0.3, ar).simulate, seed=0) for ar in (0.99999, 0.5))
    task, long = "simulate with ar = 0.99999, n = 1e6", partial(near, 10**6)
    return [
        Row(task, "n = 1e5", time_ratio(long, partial(near, 10**5), 1), 15),
        Row(task, "ar = 0.5", time_ratio(long, partial(far, 10**6), 1), 30),
    ]


def _run(spec: dict[str, Any], replications: int, jobs: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ljk.run_study(spec, folder, jobs=jobs, replications=replications, progress=False)
