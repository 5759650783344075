"""The paper's minimisation, with the finite-sample covariance."""

from __future__ import annotations

import numpy as np

from ljk_core import WeightProblem
from ljk_core.toolkit import Array
from ljk_plugins.solvers.equal import equal


def optimal(problem: WeightProblem) -> Array:
    """Cancel the leading bias with the least finite-sample variance."""
    weights = equal(problem)
    if are_mirrored(problem.blocks, problem.n):
        return weights
    return least_variance(weights, problem.covariance)


def are_mirrored(blocks: tuple[slice, ...], n: int) -> bool:
    """Reversing time swaps two mirrored blocks, so they weigh the same under any model.

    The one value that an odd n leaves over changes the variance by too little to fit a model for.
    """
    return len(blocks) == 2 and abs(blocks[0].start + blocks[1].stop - n) <= 1


def least_variance(weights: Array, covariance: Array) -> Array:
    """The best weights that meet the same constraints, for a covariance or a stack of them."""
    # The constraints leave only transfers of weight between blocks free.
    transfers = np.diff(np.eye(weights.size)[1:], axis=0)
    with_transfers = transfers @ covariance
    variances, directions = np.linalg.eigh(with_transfers @ transfers.T)
    # Blocks that coincide leave directions without variance, along which nothing is gained.
    variances[variances <= 1e-12 * covariance[..., 1, 1, None]] = np.inf
    moves = np.einsum("...i,...ij->...j", with_transfers @ weights, directions) / variances
    return weights - np.einsum("...ij,...j->...i", directions, moves) @ transfers
