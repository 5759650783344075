"""The choice of an ARMA order by BIC."""

from __future__ import annotations

import itertools
import math
from typing import Any

from ljk_core.errors import InputError
from ljk_core.numerics.likelihood.parameters import Parameters
from ljk_core.numerics.search.exact_fit import ExactSearch
from ljk_core.numerics.search.whittle_fit import WhittleSearch
from ljk_core.runtime.progress import progress

LARGEST_AUTO_ORDER = 2


def candidate_orders(order: Any, ar: Any, ma: Any) -> list[Any]:
    """The order asked for; or with "auto" every one to try, the smallest first."""
    if not is_auto(order):
        return [order]
    lags = range(LARGEST_AUTO_ORDER + 1)
    orders = itertools.product(lags if ar is None else [0], lags if ma is None else [0])
    return sorted(orders, key=lambda each: (sum(each), each[1]))


def is_auto(order: Any) -> bool:
    return isinstance(order, str) and order == "auto"


def choose_order(
    search: ExactSearch | WhittleSearch, candidates: list[Parameters], n: int, terms: int
) -> tuple[Parameters, dict[str, float]]:
    """The candidate with the lowest BIC, for n values and so many terms in the mean.

    Also the BIC of each: NaN if it cannot be fitted, and an upper bound if it was given up as
    unable to win.
    """
    chosen, lowest, bics = candidates[0], math.inf, {}
    for each in progress(candidates, "Orders"):
        penalty = (len(each.names) + terms + 1) * math.log(n) + 2 * search.offset
        try:
            each.require_length(n, max(terms - 1, 0))
        except InputError:
            bic = math.inf
        else:
            bic = 2 * search.best(each, (lowest - penalty) / 2).value + penalty
        if bic < lowest:
            chosen, lowest = each, bic
        bics[f"{each.p},{each.q}"] = bic if bic < math.inf else math.nan
    return chosen, dict(sorted(bics.items()))
