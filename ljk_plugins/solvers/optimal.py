"""The paper's minimisation, with the finite-sample covariance."""

from __future__ import annotations

import numpy as np

from ljk_core import WeightProblem
from ljk_core.toolkit import Array
from ljk_plugins.solvers.equal import equal


def optimal(problem: WeightProblem) -> Array:
    """Cancel the leading bias with the least finite-sample variance."""
    weights = equal(problem)
    # Reversing time swaps two mirrored blocks, so they weigh the same under any model. The one
    # value that an odd n leaves over changes the variance by too little to fit a model for.
    if problem.m == 2 and abs(problem.blocks[0].start + problem.blocks[1].stop - problem.n) <= 1:
        return weights
    # The constraints leave only transfers of weight between blocks free.
    transfers = np.eye(problem.m + 1)[2:] - np.eye(problem.m + 1)[1:-1]
    covariance = transfers @ problem.covariance
    variances, directions = np.linalg.eigh(covariance @ transfers.T)
    # Blocks that coincide leave directions without variance, along which nothing is gained.
    useful = variances > 1e-12 * problem.covariance[1, 1]
    slopes = (covariance @ weights) @ directions[:, useful]
    return weights - directions[:, useful] @ (slopes / variances[useful]) @ transfers
