"""The method `robust`."""

from __future__ import annotations

import numpy as np

from ljk_core import Estimate, Estimator, RangeWarning
from ljk_core.toolkit import Array, Note, Timeline, adjustments, too_short
from ljk_plugins.estimators.average.ordinates import SHORTEST
from ljk_plugins.estimators.average.report import edge_notes, posterior_fields
from ljk_plugins.estimators.robust.mixture import NOISE, Mixture

# Two explanations are worth a remark if each has this probability and their d are this far apart.
_RIVAL_FROM, _RIVAL_APART = 0.15, 0.1


def robust(y: Array, *, timeline: Timeline) -> Estimate:
    """d allowing for trend, seasons, level shifts, outliers, short memory and added noise.

    The series is adjusted as by `adjust`, and d is averaged over short-memory models as by
    `average`, with added white noise among them. The interval includes the doubt about which
    terms there are, their sizes, and the model. The series may have gaps.
    """
    observed = int(np.isfinite(y).sum())
    if observed < SHORTEST:
        raise too_short(observed, SHORTEST, "robust")
    found = adjustments(y, timeline)
    mixture = Mixture(found)
    edges, masses = mixture.edges, mixture.masses
    d, notes = mixture.middle(masses), edge_notes(edges, masses, mixture.pilot)
    if d >= 0.5:
        text = f"d = {d:.3f} lies outside (-0.5, 0.5): the series looks non-stationary"
        notes.append(Note(f"{text}, even with a trend and level shifts allowed for.", RangeWarning))

    nothing = "Found no trend, season, level shift or outlier."
    remarks = [f"Found and allowed for {found.description}." if found.terms else nothing]
    chances = {}
    for kind, name, shares in (
        ("shift", "level shifts", np.array([part.shifted for part in mixture.parts])),
        ("trend", "a trend", np.array([part.trended for part in mixture.parts])),
    ):
        chances[kind] = chance = float(mixture.where(shares).sum())
        if _RIVAL_FROM <= chance <= 1 - _RIVAL_FROM:
            with_, without = (mixture.middle(mixture.where(each)) for each in (shares, 1 - shares))
            if abs(with_ - without) >= _RIVAL_APART:
                remarks.append(
                    f"The data cannot tell {name} from memory. With {name} (probability "
                    f"{chance:.0%}) d is about {with_:.2f}, and without about {without:.2f}. "
                    "The interval is wider for that."
                )
    chances["noise"] = mixture.weights[NOISE]
    if chances["noise"] > 0.5:
        remarks.append(
            f"The series looks like long memory plus white noise (probability "
            f"{chances['noise']:.0%}). d is that of the memory under the noise."
        )
    fields = posterior_fields(
        edges, masses, mixture.weights, "model", terms=found.terms, probabilities=chances
    )
    return Estimate(d, notes=notes, remarks=remarks, **fields)


ESTIMATOR = Estimator(
    "robust",
    robust,
    bias_order=1,
    parametric=True,
    gaps=True,
    dated=True,
    replaceable=True,
    allows_for=("trend", "season", "shift", "outlier", "short_memory", "noise"),
)
