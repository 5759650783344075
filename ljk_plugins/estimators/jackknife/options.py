"""Check the jackknife's options."""

from __future__ import annotations

from typing import Any

from ljk_core import InputError
from ljk_core.toolkit import (
    Array,
    as_choice,
    as_integer,
    as_model,
    as_number,
    as_order,
    check_order,
)
from ljk_plugins.base_method import find_base
from ljk_plugins.estimators.jackknife.feasible import Weighting
from ljk_plugins.estimators.jackknife.layout import Layout

MAX_BLOCKS = 500
MAX_ITERATIONS = 10_000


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
    layout = Layout.of(
        data,
        as_integer("m", m, 2, MAX_BLOCKS),
        scheme,
        method,
        as_choice("constraint", constraint, ("published", "corrected")),
        alpha,
        bandwidth,
    )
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
