"""Putting values in time order, and noticing times that repeat or leave gaps."""

from __future__ import annotations

import numpy as np

from ljk_core.data.dates.timeline import Timeline
from ljk_core.wording import counted


def time_order(timeline: Timeline) -> tuple[np.ndarray | None, list[str]]:
    """The positions in time order, or None to leave them; and what the user should know."""
    assert timeline._times is not None
    times, clock = timeline._times.values, timeline._source.clock
    if (times[1:] > times[:-1]).all():
        return None, []

    def named(positions: np.ndarray) -> str:
        has_lines = timeline._source.lines is not None
        example = f" ({timeline.text(int(positions.min()))!r})" if has_lines else ""
        return timeline._where(positions) + example

    order, notes, undated = np.arange(timeline.n), [], np.isnan(times)
    if undated.any():
        rows = timeline._with(_times=None)._where(order[undated])
        rows += f" ({timeline._source.unread})" if timeline._source.unread else ""
        notes.append(f"The time in {clock} cannot be read {rows}, so the order there is unchecked.")
    steps = np.diff(times[~undated]).astype(float)
    if (steps < 0).sum() > 9 * (steps > 0).sum():
        notes.append(f"The rows run newest first by {clock}, and were put in time order.")
        order, steps = order[::-1], -steps[::-1]
    dated = order[~undated[order]]
    in_order = dated[np.argsort(times[dated], kind="stable")]
    repeats = in_order[1:][times[in_order[1:]] == times[in_order[:-1]]]
    if repeats.size:
        notes.append(
            f"The time in {clock} is repeated {named(repeats)}. Every row was kept; remove "
            "duplicates, and keep one series to a column."
        )
    turns = dated[1:][steps < 0]
    # Times that start over belong to another series, or to the hour when the clocks go back.
    if 0 < turns.size < repeats.size and np.isin(times[turns], times[repeats]).all():
        notes.append(
            f"The time in {clock} starts over {named(turns)}, as if several series were joined. "
            "The rows were used as they stand."
        )
    elif turns.size:
        notes.append(f"The rows were out of order by {clock} {named(turns)}, and were sorted.")
        order = order.copy()
        order[~undated[order]] = in_order
    return order, notes


def describe_gaps(timeline: Timeline) -> str:
    """A sentence on the absent dates, or nothing."""
    gaps = np.flatnonzero(timeline._absent)
    if not gaps.size:
        return ""
    widest = int(timeline._absent.argmax())
    lines = timeline._source.lines is not None
    where = timeline._where(gaps + 1).replace("on ", ", at ", 1) if lines else ""
    span = f"from {timeline.text(widest)} to {timeline.text(widest + 1)}"
    return (
        f"The even spacing of {timeline._source.clock} has {counted(gaps.size, 'gap')}{where} "
        f"({'the longest ' * (gaps.size > 1)}{span}), where "
        f"{counted(int(timeline._absent.sum()), 'value')} would be."
    )
