"""ljk's estimates beside R's, with a verdict on each pair."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

from ljk_core import Estimate, PluginError
from ljk_core.arguments import as_order
from ljk_core.data.arrays import Array
from ljk_core.data.sources import complete_series
from ljk_core.estimation import Method, estimate_quietly
from ljk_core.results.estimate import to_plain
from ljk_core.results.text import format_table, wrap
from r_bridge import verdicts
from r_bridge.embedded.session import RUnavailable
from r_bridge.verdicts import DISAGREE, NOT_CHECKED, Check, Referee


@dataclass(frozen=True, repr=False)
class Crosscheck:
    """What `crosscheck` found. Printing it gives the report.

    Each of `checks` has `ours` and `theirs` (the methods), `d_ours`, `d_theirs`, `loglik_ours`
    and `loglik_theirs` (the exact log-likelihood at each estimate), `verdict` and `explanation`.
    """

    n: int
    order: tuple[int, int]
    checks: list[Check]

    @property
    def verdict(self) -> str:
        """Overall: "disagree" if any pair does, "not checked" if none was, else "agree"."""
        found = {check.verdict for check in self.checks}
        if DISAGREE in found:
            return DISAGREE
        return NOT_CHECKED if found == {NOT_CHECKED} else verdicts.AGREE

    @property
    def ok(self) -> bool:
        """Something was checked, and nothing disagrees."""
        return self.verdict == verdicts.AGREE

    def summary(self) -> str:
        """The report as text."""
        headings = {
            "ours": "ljk",
            "theirs": "R",
            "d_ours": "d, ljk",
            "d_theirs": "d, R",
            "loglik_ours": "loglik, ljk",
            "loglik_theirs": "loglik, R",
            "verdict": "verdict",
        }
        columns = {
            title: [getattr(each, key) for each in self.checks] for key, title in headings.items()
        }
        checked = sum(check.verdict != NOT_CHECKED for check in self.checks)
        outcome = {
            verdicts.AGREE: "no disagreement",
            DISAGREE: "DISAGREEMENT",
            NOT_CHECKED: "nothing was checked",
        }
        return "\n\n".join(
            [
                f"Cross-check against R, n = {self.n}, order {self.order}",
                format_table(columns, 2),
                "\n".join(wrap(f"- {each.theirs}: {each.explanation}") for each in self.checks),
                wrap(
                    f"Log-likelihoods are exact, at each estimate. Tolerances: "
                    f"d {verdicts.D_TOLERANCE:g} ({verdicts.LPR_TOLERANCE:g} for lpr), "
                    f"log-likelihood {verdicts.LOGLIK_TOLERANCE:g}."
                ),
                f"Result: {outcome[self.verdict]} ({checked} of {len(self.checks)} checked).",
            ]
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        tolerances = {
            "d": verdicts.D_TOLERANCE,
            "lpr": verdicts.LPR_TOLERANCE,
            "loglik": verdicts.LOGLIK_TOLERANCE,
        }
        return to_plain(
            {"verdict": self.verdict, "ok": self.ok, **asdict(self), "tolerances": tolerances}
        )

    def __repr__(self) -> str:
        return self.summary()


def crosscheck(
    y: Any, order: tuple[int, int] = (0, 0), *, mle: Method = "mle", lpr: Method = "lpr"
) -> Crosscheck:
    """Set ljk's MLE beside R's arfima and fracdiff, and its LPR beside fdGPH.

    `mle` and `lpr` name the methods on ljk's side, so your own implementation can stand in.
    One for `mle` takes `order` and gives `ar` and `ma` in its details.
    """
    series, order = complete_series(y).values, as_order(order)
    fit = estimate_quietly(series.copy(), mle, {"order": order})
    regression, referee = estimate_quietly(series.copy(), lpr, {}), Referee(series)
    checks = [
        _check(series, fit, "r.arfima", {"order": order}, referee.against_exact),
        _check(series, fit, "r.fracdiff", {"order": order}, referee.against_approximate),
        _check(series, regression, "r.fdGPH", {}, verdicts.against_formula),
    ]
    return Crosscheck(series.size, order, checks)


def _check(
    y: Array,
    ours: Estimate,
    method: str,
    options: dict[str, Any],
    judge: Callable[[Estimate, Estimate], Check],
) -> Check:
    try:
        theirs = estimate_quietly(y.copy(), method, options)
    except (RUnavailable, PluginError) as error:
        return Check(ours.method, method, ours.d, math.nan, NOT_CHECKED, str(error))
    check = judge(ours, theirs)
    return replace(check, explanation=" ".join([check.explanation, *theirs.notes]))
