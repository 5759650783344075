"""Keeping a loop over batches from paying for fresh memory in every round."""

from __future__ import annotations

import numpy as np


def reuse_freed_memory() -> None:
    """Make glibc keep the arrays of one batch for the next, which halves a quick method's time.

    It hands large blocks back to the kernel until it has seen a larger one freed. This one is
    never touched, so it costs nothing, there or on other systems.
    """
    np.empty(2**24, np.uint8)
