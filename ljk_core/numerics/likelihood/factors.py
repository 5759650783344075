"""From prediction errors to what a likelihood needs. Importing this module loads numba."""

from __future__ import annotations

import math

from ljk_core.data.arrays import Array
from ljk_core.numerics.compiled import compiled_sums, unsigned

# So many times of every row stay in the processor's cache while their products are summed.
_STRETCH = 512


@compiled_sums
def factorise(errors: Array, variances: Array, log_dets: Array, roots: Array) -> None:
    """For each model, log det G and the Cholesky factor of rows G^-1 rows'; NaN if there is none.

    `log_dets` and `roots` must hold zeros, and `variances` is overwritten.
    """
    models, count, n = errors.shape
    for model in range(models):
        root, weights = roots[model], variances[model]
        for start in range(0, n, _STRETCH):
            first, stop = unsigned(start), unsigned(min(start + _STRETCH, n))
            # One logarithm of a product serves, unless that leaves the range of a double.
            product, unusable = 1.0, 0
            for t in range(first, stop):
                product *= weights[t]
                unusable += not weights[t] > 0.5
            if unusable:
                log_dets[model] = math.nan
            elif product < math.inf:
                log_dets[model] += math.log(product)
            else:
                for t in range(first, stop):
                    log_dets[model] += math.log(weights[t])
            for t in range(first, stop):
                weights[t] = 1 / weights[t]
            for i in range(count):
                for j in range(i + 1):
                    total = 0.0
                    for t in range(first, stop):
                        total += errors[model, i, t] * errors[model, j, t] * weights[t]
                    root[i, j] += total
        for i in range(count):
            for j in range(i + 1):
                rest = root[i, j]
                for k in range(j):
                    rest -= root[i, k] * root[j, k]
                root[i, j] = rest / root[j, j] if j < i else math.sqrt(rest)
            if not root[i, i] > 0:
                log_dets[model] = math.nan
