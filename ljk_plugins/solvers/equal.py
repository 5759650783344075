"""The weights of Remark 1 in Nadarajah, Martin and Poskitt."""

from __future__ import annotations

import numpy as np

from ljk_core import WeightProblem
from ljk_core.toolkit import Array


def equal(problem: WeightProblem) -> Array:
    """Cancel the leading bias with the same weight on every block."""
    full = 1 / (1 - problem.constraints[1, 0])
    return np.array([full] + [(1 - full) / problem.m] * problem.m)
