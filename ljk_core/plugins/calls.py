"""Calls into plugins, with checks on what comes back. Nothing here raises a warning."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.data.dates.timeline import Timeline
from ljk_core.errors import InputError, LjkError, quietly
from ljk_core.plugins.entries import Estimator, Scheme, WeightSolver
from ljk_core.plugins.options import resolve_options
from ljk_core.plugins.registry import registry
from ljk_core.plugins.weight_problem import WeightProblem
from ljk_core.results.batch import Batch
from ljk_core.results.estimate import Estimate
from ljk_core.runtime.progress import progress

# dict first, because the abstract class is slow to test for.
_MAPPING = (dict, Mapping)


class RowError(Exception):
    """Tells a caller which row of a batch its cause belongs to."""

    def __init__(self, row: int, cause: LjkError) -> None:
        super().__init__(row, cause)
        self.row, self.cause = row, cause


def find_estimator(method: str | Callable[..., Any]) -> Estimator:
    """A registered estimator by name, or a bare function as one."""
    if not callable(method):
        return registry().get(Estimator, method)
    name = getattr(method, "__name__", "function")
    same = [each for each in registry().estimators() if each.function is method]
    return next((each for each in same if each.name == name), None) or Estimator(name, method)


def run(
    estimator: Estimator, y: Array, options: Mapping[str, Any], timeline: Timeline | None = None
) -> Estimate:
    """Estimate from a checked series, which the estimator is free to overwrite."""
    resolved = resolve_options(estimator, options)
    dates = {"timeline": timeline or Timeline(y.size)} if estimator.dated else {}
    result = estimator._call(estimator.function, y, **options, **dates)
    fit = result if isinstance(result, Estimate) else Estimate(result)
    d, std_err = _real(fit.d), math.nan if fit.std_err is None else _real(fit.std_err)
    if d is None or not math.isfinite(d):
        raise estimator._nonsense(fit.d, "one finite number, or an Estimate of one")
    if std_err is None or std_err < 0 or std_err == math.inf:
        raise estimator._nonsense(fit.std_err, "a standard error that is NaN or at least zero")
    if not isinstance(fit.details, _MAPPING) or not isinstance(fit.options, _MAPPING):
        raise estimator._nonsense(fit.details, "details and options that are dicts")
    if not isinstance(fit.notes, list | tuple | str):
        raise estimator._nonsense(fit.notes, "notes that are a list of sentences")
    # A plugin may hand on another method's result, whose options are not its own.
    own = (
        fit.options
        if not fit.method
        else {k: v for k, v in fit.options.items() if k in resolved and k not in options}
    )
    return fit._with(
        d=d,
        std_err=std_err,
        method=estimator.name,
        n=y.size,
        options={**resolved, **own},
        notes=[fit.notes] if isinstance(fit.notes, str) else list(fit.notes),
    )


def run_vectorized(
    estimator: Estimator, rows: Array, options: Mapping[str, Any]
) -> Batch | Array | None:
    """The vectorised form's answer, or None if it has none for these options."""
    if estimator.vectorized is None:
        return None
    resolved = resolve_options(estimator, options)
    result = estimator._call(estimator.vectorized, rows.copy(), **resolved)
    if result is None:
        return None
    d = _finite_vector(result.d if isinstance(result, Batch) else result, len(rows))
    if d is None:
        raise estimator._nonsense(result, f"{len(rows)} finite numbers from its vectorised form")
    return result if isinstance(result, Batch) else d


def run_rows(
    estimator: Estimator, rows: Array, options: Mapping[str, Any]
) -> tuple[Array, list[tuple[str, int]]]:
    """d for each row, and the notes with their counts. A failure is raised as a `RowError`."""
    with quietly():
        try:
            result = run_vectorized(estimator, rows, options)
        except InputError:
            # One by one, the error comes with its row.
            result = None
        if isinstance(result, Batch):
            return result.d, [(note, int(at.sum())) for note, at in result.notes if at.any()]
        if result is not None:
            return result, []
        d, notes = np.empty(len(rows)), []
        for index, row in enumerate(progress(rows, estimator.name)):
            try:
                fit = run(estimator, row.copy(), options)
            except LjkError as error:
                raise RowError(index, error) from error
            d[index] = fit.d
            notes += [(note, 1) for note in fit.notes]
    return d, notes


def run_scheme(scheme: Scheme, n: int, m: int) -> tuple[slice, ...]:
    result = scheme._call(scheme.function, n, m)
    if isinstance(result, Iterator):
        result = scheme._call(list, result)
    wanted = f"{m} slices of consecutive values within 0..{n}, of equal length below {n}"
    if not isinstance(result, list | tuple) or len(result) != m:
        raise scheme._nonsense(result, wanted)
    blocks = []
    for block in result:
        if not isinstance(block, slice | range) or block.step not in (None, 1):
            raise scheme._nonsense(block, wanted)
        ends = [each for each in (block.start, block.stop) if each is not None]
        if not all(isinstance(each, int | np.integer) and -n <= each <= n for each in ends):
            raise scheme._nonsense(block, wanted)
        blocks.append(slice(*slice(block.start, block.stop).indices(n)[:2]))
    lengths = {block.stop - block.start for block in blocks}
    if len(lengths) > 1 or not 0 < lengths.pop() < n:
        raise scheme._nonsense(result, wanted)
    return tuple(blocks)


def run_solver(solver: WeightSolver, problem: WeightProblem) -> Array:
    result = solver._call(solver.function, problem)
    weights = _finite_vector(result, problem.m + 1)
    if weights is None or abs(weights.sum() - 1) > 1e-8 * np.abs(weights).sum():
        raise solver._nonsense(result, f"{problem.m + 1} finite coefficients that sum to one")
    return weights


def run_coefficients(estimator: Estimator, n: int, options: Mapping[str, Any]) -> Array | None:
    """The c of an estimator that is sum(c_j log I_j), or None for any other."""
    if estimator.coefficients is None:
        return None
    result = estimator._call(estimator.coefficients, n, **resolve_options(estimator, options))
    coefficients = _finite_vector(result, None)
    if (
        coefficients is None
        or not 0 < 2 * coefficients.size < n
        or abs(coefficients.sum()) > 1e-8 * np.abs(coefficients).sum()
    ):
        raise estimator._nonsense(result, f"fewer than {n} / 2 coefficients that sum to zero")
    return coefficients


def _real(value: Any) -> float | None:
    if isinstance(value, float):
        return float(value)
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return float(value) if is_real else None


def _finite_vector(value: Any, size: int | None) -> Array | None:
    try:
        vector = np.asarray(value)
    except ValueError:
        return None
    if vector.dtype.kind not in "fiu" or vector.ndim != 1 or size not in (None, vector.size):
        return None
    return vector.astype(float) if np.isfinite(vector).all() else None
