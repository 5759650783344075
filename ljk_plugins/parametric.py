"""What the likelihood fits have in common: their report, and the choice of an order."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ljk_core import BoundaryWarning, ConvergenceWarning, Estimate, InputError
from ljk_core.data.arrays import Array
from ljk_core.errors import Note
from ljk_core.numerics.likelihood.parameters import Parameters
from ljk_core.numerics.model.filters import ar_polynomial, ma_polynomial
from ljk_core.numerics.search.exact_fit import RIVAL_GAP
from ljk_core.numerics.search.newton import Minimum

LARGEST_AUTO_ORDER = 2
_INTEGRATED = (
    "The series may be integrated: difference it and add 1 to d, or use exact_local_whittle."
)
_TRADED = (
    "A large AR root is standing in for a higher d, as often happens when the mean is estimated. "
    "Look at details['other_modes'], or use the method average."
)
_OVER_DIFFERENCED = (
    "The series may be over-differenced: use its cumulative sum and subtract 1 from d, or use "
    "exact_local_whittle."
)


def fit_order(
    fit: Callable[[Parameters], Estimate], n: int, order: Any, ar: Any, ma: Any
) -> Estimate:
    """Fit the order asked for, or with "auto" the one with the lowest BIC."""
    if not (isinstance(order, str) and order == "auto"):
        parameters = Parameters.from_options(order, ar, ma)
        parameters.require_length(n)
        return fit(parameters)
    orders = range(LARGEST_AUTO_ORDER + 1)
    candidates = [
        Parameters.from_options(each, ar, ma)
        for each in itertools.product(orders if ar is None else [0], orders if ma is None else [0])
    ]
    candidates[0].require_length(n)
    fits, bics = [fit(candidates[0])], {}
    for candidate in candidates[1:]:
        try:
            candidate.require_length(n)
            fits.append(fit(candidate))
        except InputError:
            bics[f"{candidate.p},{candidate.q}"] = math.nan
    bics |= {"{},{}".format(*each.options["order"]): each.details["bic"] for each in fits}
    best = min(fits, key=lambda each: each.details["bic"])
    return dataclasses.replace(best, details={**best.details, "bic_by_order": bics})


def report(
    n: int,
    parameters: Parameters,
    modes: list[Minimum],
    *,
    loglik: float,
    sigma2: float,
    mean: float,
    mean_std_err: float,
    mean_is_known: bool = False,
) -> Estimate:
    best = modes[0]
    d, ar, ma = parameters.at(best.x)
    variances = parameters.covariance(best.x, best.hessian).diagonal()
    std_errs = dict(zip(parameters.names, np.sqrt(np.abs(variances)).tolist(), strict=True))
    notes = _boundary_notes(n, parameters, d, ar, ma, std_errs)
    rivals = [
        {"d": parameters.at(each.x)[0], "loglik": loglik - (each.value - best.value)}
        for each in modes[1:]
    ]
    notes += _search_notes(best, d, loglik, rivals, variances)
    count = len(parameters.names) + 1 + (not mean_is_known)
    values = {
        "d": d,
        **{f"ar{lag}": float(value) for lag, value in enumerate(ar, start=1)},
        **{f"ma{lag}": float(value) for lag, value in enumerate(ma, start=1)},
        "mean": mean,
        "sigma2": sigma2,
    }
    std_errs |= {"mean": mean_std_err, "sigma2": sigma2 * math.sqrt(2 / n)}
    std_errs = {name: std_errs.get(name, math.nan) for name in values}
    return Estimate(
        d,
        std_errs["d"],
        options={"order": (parameters.p, parameters.q)},
        details={
            "ar": ar,
            "ma": ma,
            "mean": mean,
            "sigma2": sigma2,
            "loglik": loglik,
            "aic": 2 * count - 2 * loglik,
            "bic": count * math.log(n) - 2 * loglik,
            "std_errs": std_errs,
            "converged": best.converged,
            "other_modes": rivals,
        },
        notes=list(notes),
        table={
            "parameter": list(values),
            "estimate": list(values.values()),
            "standard error": list(std_errs.values()),
        },
    )


def _boundary_notes(
    n: int, parameters: Parameters, d: float, ar: Array, ma: Array, std_errs: dict[str, float]
) -> list[Note]:
    """Notes on what is at the edge of its range. Standard errors on the edge become NaN."""
    notes = []
    room = 0.5 - abs(d)
    if room < 0.005:
        std_errs["d"] = math.nan
        advice = (
            _INTEGRATED
            if d > 0
            else _TRADED
            if parameters.free[1] and ar.sum() > 0.5
            else _OVER_DIFFERENCED
        )
        notes.append(
            f"d = {d:.4f} is pressed against the boundary of (-0.5, 0.5), so it has no valid "
            f"standard error. {advice}"
        )
    # The exact likelihood falls away at 0.5, so it stops about one standard error short of it.
    elif d > 0.49 or (d > 0.45 and room < std_errs["d"]):
        notes.append(
            f"d = {d:.4f} is held back by the boundary at 0.5, which also makes its standard "
            f"error too small. {_INTEGRATED}"
        )
    _, free_ar, free_ma = parameters.free
    ar_roots = np.roots(ar_polynomial(ar)) if free_ar else np.empty(0)
    ma_roots = np.roots(ma_polynomial(ma)) if free_ma else np.empty(0)
    # A sample of n values cannot tell a root within about 15 / n of one from a unit root.
    near = min(max(15 / n, 1e-3), 0.1)
    if (np.abs(1 - ar_roots) < near).sum() > (np.abs(1 - ma_roots) < near).sum():
        notes.append(
            "The AR part has a root next to the boundary at one, which does the work of "
            f"differencing. {_INTEGRATED}"
        )
    elif (np.abs(ar_roots) > 0.999).any():
        notes.append(
            "The AR part has a root on the boundary of stationarity. Remove any cycle or "
            "seasonal pattern, or use a smaller order."
        )
    if (np.abs(ma_roots) > 0.999).any():
        std_errs |= {f"ma{lag + 1}": math.nan for lag in range(free_ma)}
        notes.append(
            "The MA part has a root on the boundary of invertibility, where standard errors are "
            "unreliable. The order may be too large, or the series over-differenced."
        )
    return [Note(each, BoundaryWarning) for each in notes]


def _search_notes(
    best: Minimum, d: float, loglik: float, rivals: list[dict[str, float]], variances: Array
) -> list[Note]:
    notes = []
    if not best.converged:
        notes.append("The search for the maximum did not converge. Try a smaller order.")
    elif np.isnan(variances).any():
        notes.append(
            "The likelihood is flat at its maximum, so there are no standard errors. "
            "Try a smaller order."
        )
    for rival in rivals:
        if loglik - rival["loglik"] < RIVAL_GAP and abs(rival["d"] - d) > 0.05:
            notes.append(
                f"A rival mode at d = {rival['d']:.3f} is only {loglik - rival['loglik']:.2f} "
                "lower in log-likelihood; the standard error does not reflect it. "
                "The method average weighs both."
            )
            break
    return [Note(each, ConvergenceWarning) for each in notes]
