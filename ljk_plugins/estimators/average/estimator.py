"""The method `average`."""

from __future__ import annotations

from ljk_core import Estimate, Estimator, RangeWarning
from ljk_core.toolkit import Array, Note, too_short
from ljk_plugins.estimators.average.evidence import Evidence
from ljk_plugins.estimators.average.ordinates import SHORTEST, ordinates
from ljk_plugins.estimators.average.posterior import posterior
from ljk_plugins.estimators.average.report import arma_weights, edge_notes, posterior_fields


def average(y: Array) -> Estimate:
    """The posterior mean of d over many short-memory models, with its credible interval.

    The models are ARFIMA(p, d, q) with p up to 10 log10(n) and q up to 1, under the Whittle
    likelihood. The interval includes the doubt about which of them is right.
    """
    if y.size < SHORTEST:
        raise too_short(y.size, SHORTEST, "average")
    spectrum, n, differences, pilot = ordinates(y)
    result = posterior(Evidence(spectrum, n))
    edges, masses, weights = result.edges, result.masses, arma_weights(result.orders)
    d, notes = float(masses @ result.centres), edge_notes(edges, masses, pilot)
    if d >= 0.5:
        text = f"d = {d:.3f} lies outside (-0.5, 0.5): the series looks non-stationary."
        cause = "This method allows for a wandering level, but a trend or level shifts can also be"
        notes.append(
            Note(f"{text} {cause} the cause; the method robust allows for those.", RangeWarning)
        )
    fields = posterior_fields(edges, masses, weights, "short-memory model", differences=differences)
    return Estimate(d, notes=notes, **fields)


ESTIMATOR = Estimator(
    "average", average, bias_order=1, parametric=True, allows_for=("short_memory",)
)
