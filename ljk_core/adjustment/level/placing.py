"""Where a slow wave or a broken line fits best: roughly from the slowest cosines, then exactly."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ljk_core.adjustment.level.regression import Level
from ljk_core.adjustment.level.shapes import Broken, Shape, Wave
from ljk_core.adjustment.spectra.cosines import transform
from ljk_core.data.arrays import Array

_COSINES, _POINTS = 48, 256
# The rough fit is tried at these d, and what it must beat at these.
_MEMORIES, _RIVAL_MEMORIES = (0.0, 0.5, 1.0), (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
# In the rough log-likelihood: what each parameter costs, the most that a shape must lead by to
# make up for its low prior, and how far behind another shape one is still tried.
_COST, _LEAD, _BEHIND = 1.5, 3.0, 2.0
_SHAPE_PRIOR = 0.01
_MOST_STEPS, _NUDGE, _LONGEST_STEP = 6, 1e-5, 0.03
_ORDERS = np.arange(1.0, _COSINES + 1)


def promising_shapes(coefficients: Array, best: Level) -> list[Shape]:
    """Those that may beat the best polynomial with shifts, given the series' cosine transform."""
    if coefficients.size < _COSINES:
        return []
    slow = unshifted = coefficients[:_COSINES]
    # What the shifts explain among the faster cosines, where no smooth shape can replace them.
    sharpness = 0.0
    if best.dates:
        steps = transform(best.shifts())
        gains = best.background.weights * steps * (coefficients - steps / 2)
        unshifted, sharpness = slow - steps[:_COSINES], max(gains[_COSINES:].sum(), 0)
    left = unshifted - transform(best.trend())[:_COSINES] if best.degree else unshifted
    shifts_cost = 2 * _COST * len(best.dates)
    to_beat = max(_likelihood(((left * _ORDERS**d) ** 2).sum(), d) for d in _RIVAL_MEMORIES)
    to_beat -= _COST * best.degree + shifts_cost
    starts = [(slow, sharpness), (unshifted, shifts_cost)][: 1 + bool(best.dates)]
    found = {}
    for shapes, bases in _candidates():
        fits = []
        for (series, cost), (d, basis) in itertools.product(starts, bases.items()):
            white = series * _ORDERS**d
            squares = white @ white - ((white @ basis) ** 2).sum(axis=1)
            fits.append(_likelihood(np.maximum(squares, 1e-12 * (white @ white)), d) - cost)
        fit = np.max(fits, axis=0) - _COST * (basis.shape[2] + len(shapes[0].places))
        found[shapes[fit.argmax()]] = fit.max()
    # Every shape holds a straight line, which was tried already and must not count as its gain.
    line = found.pop(Shape()) + _COST
    lead = np.clip(math.log(best.shape.priors[best.degree] / _SHAPE_PRIOR), 0, _LEAD)
    least = max(max(to_beat, line) + lead, max(found.values()) - _BEHIND)
    return [each for each in found if found[each] > least]


def placed(
    level: Level, coefficients: Array, fill: Callable[[Array], Array]
) -> tuple[Shape, float]:
    """The level's shape at its best places, and the log of the share of places that fit as well.

    Gauss-Newton steps, with the level's background and dates held.
    """
    shape, n, roots = level.shape, coefficients.size + 1, np.sqrt(level.background.weights)
    times, (low, high) = np.linspace(0, 1, n), shape.bounds
    series = roots * coefficients

    def white(curves: list[Array]) -> list[Array]:
        return [roots * transform(fill(each)) for each in curves]

    def solved(columns: list[Array]) -> tuple[Array, Array]:
        rows = np.array(columns)
        inverse = np.linalg.pinv(rows @ rows.T, 1e-13, hermitian=True)
        return inverse @ (rows @ series), np.diag(inverse)

    steps = white([(np.arange(n) >= date).astype(float) for date in level.dates])
    count = len(shape.places)
    for _ in range(_MOST_STEPS):
        columns = white([shape.curve(k + 1, times) for k in range(level.degree)]) + steps
        sizes = solved(columns)[0][: level.degree]
        trend, places = shape.total(sizes, times), np.array(shape.places)
        nudged = (type(shape)(tuple(places + each)) for each in _NUDGE * np.eye(count))
        slopes = [(each.total(sizes, times) - trend) / _NUDGE for each in nudged]
        moves, variances = (each[:count] for each in solved(white(slopes) + columns))
        longest = _LONGEST_STEP * (high - low)
        places = np.clip(places + np.clip(moves, -longest, longest), low, high)
        if (np.diff(places) * n < 2).any():
            break
        shape = type(shape)(tuple(places.tolist()))
        if (moves**2 < 0.25 * variances).all():
            break
    widths = np.clip(np.sqrt(2 * np.pi * np.abs(variances)) / (high - low), 1e-12, 1)
    return shape, float(np.log(widths).sum() + math.lgamma(count + 1))


def _likelihood(squares: Array, d: float) -> Array:
    return d * np.log(_ORDERS).sum() - _COSINES / 2 * np.log(squares + 1e-300)


@cache
def _candidates() -> list[tuple[list[Shape], dict[float, Array]]]:
    """For each form, shapes on a grid and, at each d, an orthonormal basis of their curves."""
    times = (np.arange(_POINTS) + 0.5) / _POINTS
    pairs = itertools.combinations(np.linspace(*Broken.bounds, 20).tolist(), 2)
    forms: list[tuple[list[Shape], int]] = [
        ([Shape()], 1),
        ([Wave((each,)) for each in np.linspace(*Wave.bounds, 105).tolist()], 3),
        ([Broken((each,)) for each in np.linspace(*Broken.bounds, 47).tolist()], 2),
        ([Broken(each) for each in pairs], 3),
    ]
    found = []
    for shapes, degree in forms:
        curves = np.array([[each.curve(k + 1, times) for k in range(degree)] for each in shapes])
        slow = transform(curves)[..., :_COSINES].transpose(0, 2, 1)
        found.append(
            (shapes, {d: np.linalg.qr(slow * _ORDERS[:, None] ** d)[0] for d in _MEMORIES})
        )
    return found
