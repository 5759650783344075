"""Putting rows in time order, and noticing dates that repeat or leave gaps."""

from __future__ import annotations

import numpy as np

from ljk_core.files.table import Table
from ljk_core.files.timeline import Timeline
from ljk_core.wording import counted, on_lines, quoted

_DAY = 86_400_000_000  # in microseconds, like every date here
# Markets close for up to a working week, at the lunar new year for instance.
_LONGEST_HOLIDAY = 5


def check_spacing(table: Table, timeline: Timeline, rows: slice) -> tuple[bool, list[str]]:
    """Whether the rows run newest first, and what the user should know of their spacing."""
    times, lines, notes = timeline.times[rows], table.lines[rows], []
    where = table.label(timeline.column)

    def example(line: int) -> str:
        return quoted(table.cells(timeline.column)[np.searchsorted(table.lines, line)])

    if (undated := np.isnan(times)).any():
        notes.append(
            f"The time in {where} cannot be read on {on_lines(lines[undated])} "
            f"({example(lines[undated][0])}), so the order there is unchecked."
        )
        times, lines = times[~undated], lines[~undated]
    steps = np.diff(times).astype(float)
    backwards = bool((steps < 0).sum() > 9 * (steps > 0).sum())
    if backwards:
        notes.append(f"The rows run newest first by {where}, and were put in time order.")
        times, lines, steps = times[::-1], lines[::-1], -steps[::-1]
    if len(repeats := lines[1:][steps == 0]):
        notes.append(
            f"The time in {where} is repeated on {on_lines(repeats)} ({example(repeats.min())}). "
            "Every row was kept; remove duplicates, and keep one series to a column."
        )
    if len(turns := lines[1:][steps < 0]):
        notes.append(
            f"The rows are out of order by {where} on {on_lines(turns)} ({example(turns.min())}). "
            "They were used as they stand; sort them, and keep one series to a column."
        )
    elif not undated.any() and len(gaps := _gaps(times, steps)):
        notes.append(
            f"The even spacing of {where} has {counted(len(gaps), 'gap')}, at "
            f"{on_lines(lines[gaps + 1])} (from {example(lines[gaps[0]])} to "
            f"{example(lines[gaps[0] + 1])}). The values were taken as evenly spaced; to fill a "
            "gap, add its rows with NA and interpolate."
        )
    return backwards, notes


def _gaps(times: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The steps that skip observations, in times that are otherwise regular."""
    moves = steps[steps > 0]
    if len(moves) < 3:
        return np.empty(0, dtype=int)
    usual = np.quantile(moves[:: max(1, len(moves) // 10_000)], 0.5, method="lower")
    # The slack admits months of different lengths, and decimal years that were rounded.
    if np.mean(np.abs(moves - usual) <= 0.25 * usual) < 0.6:
        return np.empty(0, dtype=int)
    gaps = np.flatnonzero(steps > 1.6 * usual)
    if times.dtype.kind != "M" or usual > 1.25 * _DAY or not len(gaps):
        return gaps
    days = times.astype("datetime64[D]")
    # Day zero was a Thursday.
    per_weekday = np.bincount((days.astype(int) + 3) % 7, minlength=7)
    is_open = per_weekday > 0.1 * per_weekday.max()
    skipped_days = np.busday_count(days[gaps] + 1, days[gaps + 1], weekmask=is_open.tolist())
    has_weekends = not is_open.all()
    closed = skipped_days <= (_LONGEST_HOLIDAY if has_weekends else 0)
    if usual >= 0.75 * _DAY:
        return gaps[~(closed & has_weekends)]
    return gaps[~(closed & _opens_a_session(times, gaps + 1))]


def _opens_a_session(times: np.ndarray, resumptions: np.ndarray) -> np.ndarray:
    """Whether each pause ends at a time of day at which the data habitually start."""
    clock = times[np.append(resumptions, 0)].astype(int) % _DAY
    _, which, counts = np.unique(clock, return_inverse=True, return_counts=True)
    weeks = (times[-1] - times[0]).astype(float) / (7 * _DAY)
    return counts[which][:-1] >= max(2, weeks / 4)
