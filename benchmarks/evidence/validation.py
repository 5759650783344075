"""Cross-check against R and write docs/validation.md.

Run it as `python -m benchmarks.evidence.validation`.
"""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

import ljk_core as ljk
from benchmarks.pages import ROOT, fill, table
from ljk_core.data.arrays import Array
from r_bridge import crosscheck
from r_bridge.rscript import versions
from r_bridge.verdicts import AGREE, APPROXIMATE

SIMULATED, WITH_REGRESSORS = 120, 40
_ORDERS = ((0, 0), (1, 0), (0, 1), (1, 1))


def _cases() -> Iterator[tuple[str, Array, tuple[int, int]]]:
    campito = ljk.read_series(ROOT / "tests" / "data" / "series" / "campito.csv")
    yield "nile", ljk.load_example("nile"), (0, 0)
    yield "nile", ljk.load_example("nile"), (1, 0)
    yield "sp500", ljk.load_example("sp500"), (0, 0)
    yield "campito", campito, (0, 0)
    rng = np.random.default_rng(1)
    designs = itertools.cycle(itertools.product((200, 576, 1200), _ORDERS))
    for number, (n, (p, q)) in enumerate(itertools.islice(designs, SIMULATED), start=1):
        yield str(number), _random_model(rng, p, q).simulate(n, seed=rng), (p, q)


def _regression_checks() -> pd.DataFrame:
    rng, rows = np.random.default_rng(2), []
    for p, q in itertools.islice(itertools.cycle(_ORDERS), WITH_REGRESSORS):
        exog = rng.standard_normal((312, 2))
        y = _random_model(rng, p, q).simulate(300, seed=rng) + exog[:300] @ [1, -2]
        result = crosscheck(y, (p, q), exog=exog[:300], steps=12, future=exog[300:])
        for check in result.checks[:3]:
            values = pd.DataFrame(check.values or {"ljk": [np.nan], "R": [np.nan]})
            gap = (values["ljk"] - values["R"]).abs().max()
            gap = abs(check.d_ours - check.d_theirs) if check.theirs == "r.arfima" else gap
            rows.append({"R": check.theirs, "verdict": check.verdict, "gap": gap})
    return pd.DataFrame(rows)


def _regression_counts() -> str:
    groups = _regression_checks().groupby(["R", "verdict"])["gap"]
    return table(
        [
            {
                "R": part,
                "verdict": verdict,
                "series": len(gaps),
                "largest gap": _figure(gaps.max(), ".1e"),
            }
            for (part, verdict), gaps in groups
        ]
    )


def _random_model(rng: np.random.Generator, p: int, q: int) -> ljk.Arfima:
    d, ar, ma = rng.uniform(-0.4, 0.45), rng.uniform(-0.8, 0.8, p), rng.uniform(-0.8, 0.8, q)
    return ljk.Arfima(d, ar, ma, mean=10)


def main() -> None:
    warnings.simplefilter("ignore", ljk.LjkWarning)
    checks = pd.DataFrame(
        {"series": name, "n": y.size, "order": f"{p},{q}", **asdict(check)}
        for name, y, (p, q) in _cases()
        for check in crosscheck(y, (p, q)).checks
    )
    checks["d_gap"] = (checks["d_ours"] - checks["d_theirs"]).abs()
    checks["lead"] = checks["loglik_ours"] - checks["loglik_theirs"]
    is_simulated = checks["series"].str.isdigit()
    is_routine = checks["verdict"].isin((AGREE, APPROXIMATE))
    software = ", ".join(" ".join(each) for each in versions("fracdiff", "arfima").items())
    fill(
        "validation.md",
        simulated=f"{_counts(checks[is_simulated])}\n\nWith {software}.",
        regressors=_regression_counts(),
        real=_cases_table(checks[~is_simulated]),
        exceptions=_cases_table(checks[is_simulated & ~is_routine]),
    )


def _figure(value: float, form: str) -> str:
    return "-" if np.isnan(value) else format(value, form)


def _counts(checks: pd.DataFrame) -> str:
    return table(
        [
            {
                "R": method,
                "verdict": verdict,
                "series": len(own),
                "median gap in d": _figure(own["d_gap"].median(), ".1e"),
                "largest gap in d": _figure(own["d_gap"].max(), ".1e"),
                "ljk's least lead in log-likelihood": _figure(own["lead"].min(), ".1e"),
            }
            for (method, verdict), own in checks.groupby(["theirs", "verdict"])
        ]
    )


def _cases_table(checks: pd.DataFrame) -> str:
    rows = [
        {
            "series": each.series,
            "n": each.n,
            "order": each.order,
            "R": each.theirs,
            "d, ljk": _figure(each.d_ours, ".4f"),
            "d, R": _figure(each.d_theirs, ".4f"),
            "ljk's lead in log-likelihood": _figure(each.lead, ".3f"),
            "verdict": each.verdict
            if each.verdict != "not checked"
            else " ".join(each.explanation.split()),
        }
        for each in checks.itertuples()
    ]
    return table(rows) if rows else "None."


if __name__ == "__main__":
    main()
