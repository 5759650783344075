"""What a user may choose to do about values that are missing inside a series."""

from __future__ import annotations

import dataclasses

import numpy as np

from ljk_core.data.series import TimeSeries
from ljk_core.errors import InputError
from ljk_core.wording import counted, remedy

MISSING_POLICIES = ("drop", "interpolate", "keep")


def treat_missing(series: TimeSeries, policy: str | None) -> TimeSeries:
    """With no policy they are refused. "keep" also makes NaN of dates that are absent."""
    if policy == "keep":
        return series.on_calendar()
    if not series.has_missing:
        return series
    values, absent = series.values.copy(), np.isnan(series.values)
    which = f"{counted(int(absent.sum()), 'missing value')} inside the series, "
    which += series.timeline._where(np.flatnonzero(absent))
    if policy == "drop":
        kept = series.with_values(values[~absent], ~absent)
        # Gaps that were closed on request are not opened or reported again.
        timeline = kept.timeline._with(_gaps_closed=True)
        note = f"Dropped {which}. Closing the gaps changes the spectrum."
        return dataclasses.replace(kept, timeline=timeline).noting(note)
    if policy == "interpolate":
        values[absent] = np.interp(np.flatnonzero(absent), np.flatnonzero(~absent), values[~absent])
        note = f"Interpolated {which}. Straight lines tend to raise d."
        return series.with_values(values).noting(note)
    raise InputError(
        f"{series.timeline._source.subject} has {which}. Dropping or filling values changes the "
        f"spectrum, so choose: {remedy('missing', 'drop')}, {remedy('missing', 'interpolate')}, "
        f"or {remedy('missing', 'keep')} for a method that takes gaps."
    )
