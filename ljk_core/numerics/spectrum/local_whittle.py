"""Robinson's (1995) local Whittle estimate, which a method and the diagnostics both rest on."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ljk_core.data.arrays import Array

_STEPS = 200


@lru_cache(maxsize=16)
def centred_log_frequencies(count: int) -> Array:
    logs = np.log(np.arange(1.0, count + 1))
    logs -= logs.mean()
    logs.flags.writeable = False
    return logs


def local_whittle_d(ordinates: Array) -> Array:
    """The d that minimises sum(I_j exp(2 d v_j)), v the centred log-frequencies, for each row."""
    logs = centred_log_frequencies(ordinates.shape[-1])
    moments = np.array([logs, logs * logs]).T
    d = np.log(ordinates) @ logs / (-2 * (logs @ logs))
    # The sum is convex in d, so bounded Newton steps from the regression estimate converge.
    for _ in range(_STEPS):
        slope, bend = ((ordinates * np.exp(np.multiply.outer(2 * d, logs))) @ moments).T
        step = slope / np.maximum(2 * bend, 2 * np.abs(slope))
        d = d - step
        if np.abs(step).max() < 1e-7:
            break
    return d
