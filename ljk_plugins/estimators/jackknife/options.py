"""Check the jackknife's options."""

from __future__ import annotations

import dataclasses
from typing import Any

from ljk_core import InputError, Scheme, WeightSolver
from ljk_core.arguments import as_choice, as_integer, as_number, as_order
from ljk_core.data.arrays import Array
from ljk_core.limits import MAX_BLOCKS, MAX_ITERATIONS
from ljk_core.numerics.likelihood.parameters import Parameters
from ljk_core.numerics.model.arfima import as_model, require_stationary
from ljk_core.plugins.entries import declared_options
from ljk_core.plugins.registry import registry
from ljk_plugins.base_method import Base
from ljk_plugins.estimators.jackknife.feasible import Weighting
from ljk_plugins.estimators.jackknife.layout import Layout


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
    method = Base.find(base, base_options, alpha, bandwidth)
    forwards_order = order != (0, 0) and "order" in declared_options(method.estimator)
    if forwards_order:
        method = dataclasses.replace(method, options={"order": order, **method.options})
    if model is not None:
        model = as_model(model)
        require_stationary(model, "The jackknife's covariance")
        if order not in ((0, 0), (len(model.ar), len(model.ma))) and not forwards_order:
            raise InputError("Give either model (known parameters) or order (to estimate them).")
    layout = Layout.of(
        data,
        as_integer("m", m, 2, MAX_BLOCKS),
        registry().get(Scheme, scheme),
        method,
        as_choice("constraint", constraint, ("published", "corrected")),
        alpha,
        bandwidth,
    )
    Parameters(*order).require_length(layout.n)
    return Weighting(
        layout,
        registry().get(WeightSolver, weights),
        model,
        order,
        as_number("tol", tol, 0),
        as_integer("max_iter", max_iter, 1, MAX_ITERATIONS),
    )
