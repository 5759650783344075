"""One posterior for d over every version of the adjusted series and every model."""

from __future__ import annotations

import dataclasses
import functools
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ljk_core.toolkit import Adjustments, Array
from ljk_plugins.estimators.average.ordinates import ordinates
from ljk_plugins.estimators.average.posterior import centres, posterior
from ljk_plugins.estimators.average.report import arma_weights
from ljk_plugins.estimators.robust.models import Added, Arma

NOISE, WANDER = "added white noise", "small level shifts"
# The grids are this much coarser than `average`'s, and more so for an unlikely version.
_SLACK = 3.0
# Gaps cost the slow waves little and the fast ones much: the information on d falls by about
# this power of the share of values observed.
_GAP_POWER = 1.5


@dataclass(frozen=True)
class Part:
    """Masses in cells of d, and the probabilities that go with them of shifts and of a trend."""

    edges: Array
    masses: Array
    shifted: float
    trended: float


class Mixture:
    def __init__(self, found: Adjustments) -> None:
        self.parts: list[Part] = []
        self.weights: dict[str, float] = defaultdict(float)
        for version in reversed(found.versions):
            spectrum, n, _, self.pilot = ordinates(*version.rows)
            counts = spectrum.counts * found.observed**_GAP_POWER
            spectrum = dataclasses.replace(spectrum, counts=counts)
            slack = _SLACK / version.probability**0.5
            arma = posterior(Arma(spectrum, n), slack)
            added = posterior(Added(spectrum, n, version.shifted), slack, arma.log_evidence)
            top = max(arma.log_evidence, added.log_evidence)
            plain, (wander, noise) = (
                each.parts
                * np.exp(each.log_evidence - top)
                * np.exp(np.interp(each.centres, version.d, np.log(version.factors)))
                for each in (arma, added)
            )
            scale = version.probability / (plain.sum() + wander.sum() + noise.sum())
            self.parts += [
                Part(arma.edges, scale * plain.sum(axis=0), version.shifted, version.trended),
                Part(added.edges, scale * noise, version.shifted, version.trended),
                Part(added.edges, scale * wander, 1.0, version.trended),
            ]
            own = arma_weights(arma.orders * scale * plain.sum())
            for name, weight in {
                **own,
                NOISE: scale * noise.sum(),
                WANDER: scale * wander.sum(),
            }.items():
                self.weights[name] += float(weight)
        # Rounding keeps an edge that two grids share from appearing twice.
        self.edges = functools.reduce(np.union1d, (part.edges.round(12) for part in self.parts))
        self.masses = self.where(np.ones(len(self.parts)))

    def where(self, shares: Array) -> Array:
        """The masses in the common cells, with each part counted by its share."""
        below = [
            np.interp(self.edges, p.edges, np.append(0, p.masses.cumsum())) for p in self.parts
        ]
        return np.maximum(np.diff(shares @ np.array(below)), 0)

    def middle(self, masses: Array) -> float:
        """The mean of the middle half: a far second mode does not drag it, nor does it jump."""
        inside = np.diff(np.clip(np.append(0, masses.cumsum()) / masses.sum(), 0.25, 0.75))
        return float(inside @ centres(self.edges) / inside.sum())
