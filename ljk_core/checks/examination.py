"""What a series holds besides long memory, found once for any number of estimates of it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ljk_core.adjustment.found import Found, find_terms
from ljk_core.checks.short_run import ShortRun, fit_short_run
from ljk_core.data.arrays import Array
from ljk_core.data.dates.timeline import Timeline
from ljk_core.errors import InputError


class Examination:
    def __init__(self, values: Array, timeline: Timeline) -> None:
        self.values, self.timeline = values, timeline

    @cached_property
    def found(self) -> Found:
        return find_terms(self.values, self.timeline.periods)

    @cached_property
    def short_run(self) -> ShortRun | None:
        """That of the adjusted series; None if it has gaps, or nothing random is left."""
        adjusted = self.found.adjusted
        if np.isnan(adjusted).any() or not np.ptp(adjusted):
            return None
        try:
            return fit_short_run(adjusted, self.found.d)
        except InputError:
            return None
