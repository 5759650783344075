"""Check the jackknife's options."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from ljk_core import InputError
from ljk_core.toolkit import (
    Array,
    Method,
    as_choice,
    as_integer,
    as_model,
    as_number,
    as_order,
    check_order,
)
from ljk_plugins.base_method import find_base
from ljk_plugins.estimators.jackknife.feasible import Weighting
from ljk_plugins.estimators.jackknife.layout import PLAIN_BASES, Layout

MAX_BLOCKS = 500
MAX_ITERATIONS = 10_000
_OWN_SCHEMES = ("nonoverlapping", "moving_block")


def checked_weighting(
    data: Array | int,
    m: Any,
    scheme: Any,
    weights: Any,
    constraint: Any,
    base: Any,
    model: Any,
    order: Any,
    alpha: Any,
    bandwidth: Any,
    tol: Any,
    max_iter: Any,
    base_options: Any,
    **_: Any,
) -> Weighting:
    """Check the options, for a series or for any series of a given length."""
    order = as_order(order)
    method = find_base(base, base_options, alpha, bandwidth)
    forwards_order = order != (0, 0) and method.takes("order")
    if forwards_order:
        method = method.offered(order=order)
    if model is not None:
        model = as_model(model)
        if model.d >= 0.5:
            raise InputError(
                f"The jackknife's covariance cannot be had for d={model.d:g}: the model is "
                "stationary only for d < 0.5. Difference the series and use d - 1."
            )
        if order not in ((0, 0), (len(model.ar), len(model.ma))) and not forwards_order:
            raise InputError("Give either model (known parameters) or order (to estimate them).")
    m = as_integer("m", m, 2, MAX_BLOCKS)
    constraint = as_choice("constraint", constraint, ("published", "corrected"))
    is_usual = not method.options and bandwidth is None and isinstance(alpha, float)
    if is_usual and _is_one_of(base, PLAIN_BASES) and _is_one_of(scheme, _OWN_SCHEMES):
        n = data if isinstance(data, int) else data.size
        layout = _usual_layout(n, m, scheme, base, constraint, alpha)
    else:
        layout = Layout.of(data, m, scheme, method, constraint, alpha, bandwidth)
    if order != (0, 0):
        check_order(order, layout.n)
    return Weighting(
        layout,
        weights,
        model,
        order,
        as_number("tol", tol, 0),
        as_integer("max_iter", max_iter, 1, MAX_ITERATIONS),
    )


def _is_one_of(value: Any, names: tuple[str, ...]) -> bool:
    return isinstance(value, str) and value in names


@lru_cache(maxsize=32, typed=True)
def _usual_layout(n: int, m: int, scheme: str, base: str, constraint: str, alpha: float) -> Layout:
    """No plugin can take these names, so the layout holds for as long as the process runs."""
    return Layout.of(n, m, scheme, Method(base), constraint, alpha, None)
