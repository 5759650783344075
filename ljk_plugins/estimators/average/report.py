"""What a posterior for d, given as masses in cells, is reported with."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ljk_core import BoundaryWarning
from ljk_core.toolkit import Array, Note
from ljk_plugins.estimators.average.posterior import HIGH, LOW, centres

_EDGE_WIDTH, _EDGE_MASS = 0.05, 0.05
_MODELS_SHOWN = 5


def posterior_fields(
    edges: Array, masses: Array, weights: dict[str, float], heading: str, **details: Any
) -> dict[str, Any]:
    """The fields of an Estimate, but for d and the notes. `weights` are the models'."""
    d = centres(edges)
    spread = (d - masses @ d) ** 2 + np.diff(edges) ** 2 / 12
    weights = dict(sorted(weights.items(), key=lambda item: -item[1]))
    shown = list(weights)[:_MODELS_SHOWN]
    cells = {"d": d, "density": masses / np.diff(edges), "probability": masses}
    return {
        "std_err": math.sqrt(masses @ spread),
        "details": {"posterior": cells, "model_weights": weights, **details},
        "table": {heading: shown, "weight": [weights[each] for each in shown]},
        "quantiles": (np.concatenate([[0], np.cumsum(masses)]), edges),
    }


def arma_weights(orders: Array) -> dict[str, float]:
    return {f"ARMA({p},{q})": float(each) for (p, q), each in np.ndenumerate(orders)}


def edge_notes(edges: Array, masses: Array, pilot: float) -> list[str]:
    notes: list[str] = []
    for edge, remedy in (
        (LOW, "Estimate on the cumulative sum and subtract 1"),
        (HIGH, "Estimate on the differences and add 1"),
    ):
        mass = masses[np.abs(centres(edges) - edge) < _EDGE_WIDTH].sum()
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
    return notes
