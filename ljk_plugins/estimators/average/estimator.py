"""The method `average`."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ljk_core import BoundaryWarning, Estimate, Estimator, RangeWarning
from ljk_core.toolkit import (
    ALPHA,
    Array,
    Band,
    Note,
    Spectrum,
    local_whittle_d,
    periodogram,
    standardize,
    too_short,
)
from ljk_plugins.estimators.average.evidence import Evidence
from ljk_plugins.estimators.average.posterior import HIGH, LOW, Posterior, posterior

_SHORTEST = 16
_POOLS = 512
# Past this d the periodogram of the levels is dominated by leakage from their two ends.
_DIFFERENCE_FROM = 0.75
_MOST_DIFFERENCES = 2
# Leakage also keeps a rough estimate from falling much below -0.5, unless it is tapered.
_TAPER_BELOW = -0.3
_EDGE_WIDTH, _EDGE_MASS = 0.05, 0.05
_MODELS_SHOWN = 5


def average(y: Array) -> Estimate:
    """The posterior mean of d over many short-memory models, with its credible interval.

    The models are ARFIMA(p, d, q) with p up to 10 log10(n) and q up to 1, under the Whittle
    likelihood. The interval includes the doubt about which of them is right.
    """
    if y.size < _SHORTEST:
        raise too_short(y.size, _SHORTEST, "average")
    values, differences, pilot = _differenced(y)
    spectrum = Spectrum.of(values)
    levels = spectrum.sums * np.exp(-2 * differences * spectrum.log_sines)
    spectrum = dataclasses.replace(spectrum, sums=levels)
    result = posterior(Evidence(spectrum.pooled(_POOLS), values.size))

    d = float(result.masses @ result.centres)
    spread = (result.centres - d) ** 2 + np.diff(result.edges) ** 2 / 12
    weights = _model_weights(result)
    shown = list(weights)[:_MODELS_SHOWN]
    return Estimate(
        d,
        math.sqrt(result.masses @ spread),
        details={
            "posterior": {
                "d": result.centres,
                "density": result.masses / np.diff(result.edges),
                "probability": result.masses,
            },
            "model_weights": weights,
            "differences": differences,
        },
        notes=_notes(d, pilot, result),
        table={"short-memory model": shown, "weight": [weights[each] for each in shown]},
        quantiles=(np.concatenate([[0], np.cumsum(result.masses)]), result.edges),
    )


def _differenced(y: Array) -> tuple[Array, int, float]:
    """The series differenced until its periodogram is sound, how often, and a rough d."""
    values, count = standardize(y)[0], Band.at(y.size, ALPHA).count
    for differences in range(_MOST_DIFFERENCES + 1):
        pilot = float(local_whittle_d(periodogram(values, count)))
        if pilot <= _DIFFERENCE_FROM or differences == _MOST_DIFFERENCES:
            break
        values = np.diff(values)
    if pilot < _TAPER_BELOW:
        pilot = float(local_whittle_d(periodogram(values * np.hanning(values.size), count)))
    return values, differences, pilot + differences


def _model_weights(result: Posterior) -> dict[str, float]:
    """Heaviest first."""
    weights = {f"ARMA({p},{q})": float(each) for (p, q), each in np.ndenumerate(result.orders)}
    return dict(sorted(weights.items(), key=lambda item: -item[1]))


def _notes(d: float, pilot: float, result: Posterior) -> list[str]:
    notes: list[str] = []
    for edge, remedy in (
        (LOW, "Estimate on the cumulative sum and subtract 1"),
        (HIGH, "Estimate on the differences and add 1"),
    ):
        mass = result.masses[np.abs(result.centres - edge) < _EDGE_WIDTH].sum()
        if mass > _EDGE_MASS:
            text = (
                f"{mass:.0%} of the posterior lies at the edge of the range of d, "
                f"[{LOW}, {HIGH}], so d may be beyond {edge}. {remedy}."
            )
            notes.append(Note(text, BoundaryWarning))
        # An AR or MA root next to one can stand in for a whole unit of d, and hide that mass.
        elif (pilot - edge) * np.sign(edge) > -2 * _EDGE_WIDTH:
            text = (
                f"The lowest frequencies alone give d = {pilot:.2f}, at the edge of the range "
                f"[{LOW}, {HIGH}] or past it. Either the short memory is very strong, as this "
                f"estimate assumes, or d is beyond {edge}. {remedy}."
            )
            notes.append(Note(text, BoundaryWarning))
    if d >= 0.5:
        text = f"d = {d:.3f} lies outside (-0.5, 0.5): the series looks non-stationary."
        cause = "This method allows for a wandering level, but a trend or level shifts can also be"
        notes.append(Note(f"{text} {cause} the cause.", RangeWarning))
    return notes


ESTIMATOR = Estimator("average", average, bias_order=1, parametric=True)
