"""The regular pattern behind a series' times: which are absent, which come next, its seasons.

Times are sorted `datetime64[us]` or floats.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ljk_core.data.arrays import Array

DAY = 86_400_000_000  # in microseconds, like every date here
WEEK, YEAR = 7 * DAY, 365.25 * DAY
# Markets close for up to a working week, at the lunar new year for instance.
_LONGEST_HOLIDAY = 5
# The slack admits half-months, and decimal years that were rounded.
_SLACK, _SKIP = 0.25, 1.6


class Cycle(NamedTuple):
    """A season: its length in observations, and each observation's phase in cycles."""

    period: float
    phase: Array


@dataclass(frozen=True)
class Calendar:
    """Times that advance by one step."""

    step: float
    is_regular: bool = True

    def absent(self, times: np.ndarray) -> np.ndarray:
        """How many observations are skipped between each time and the next."""
        steps = np.diff(times).astype(float) / self.step
        return np.where((steps > _SKIP) & self.is_regular, steps.round() - 1, 0).astype(np.int64)

    def after(self, times: np.ndarray, steps: np.ndarray) -> np.ndarray:
        moves = steps * self.step
        return times + (moves.round().astype("m8[us]") if times.dtype.kind == "M" else moves)

    def cycles(self, times: np.ndarray) -> list[Cycle]:
        if not self.is_regular:
            return []
        if times.dtype.kind != "M":
            is_decimal_year = self.step < 1 and times[0] >= 100 and times[-1] < 3000
            return [_cycle(times - times[0], 1, self.step)] if is_decimal_year else []
        elapsed = (times - times[0]).astype(float)
        return [_cycle(elapsed, length, self.step) for length in (DAY, WEEK, YEAR)]


@dataclass(frozen=True, kw_only=True)
class Months(Calendar):
    """Months, quarters or years; `step` counts months."""

    # The day of the month, or else a rule such as "last" or "first business".
    day: int | str

    def absent(self, times: np.ndarray) -> np.ndarray:
        return super().absent(_months(times))

    def after(self, times: np.ndarray, steps: np.ndarray) -> np.ndarray:
        months = times.astype("M8[M]") + (steps * int(self.step)).astype("m8[M]")
        return _day_in(months, self.day) + (times - times.astype("M8[D]"))

    def cycles(self, times: np.ndarray) -> list[Cycle]:
        return [_cycle(_months(times), 12, self.step)]


@dataclass(frozen=True, kw_only=True, eq=False)
class Sessions(Calendar):
    """Times that pause for nights, weekends and holidays."""

    # Monday first.
    open_days: tuple[bool, ...]
    # The habitual times of day; just one for daily data.
    clock: np.ndarray

    def absent(self, times: np.ndarray) -> np.ndarray:
        counts = super().absent(times)
        pauses = np.flatnonzero(counts)
        before, after = times[pauses], times[pauses + 1]
        days = np.busday_count(_days(before) + 1, _days(after), weekmask=self.open_days)
        closed = days <= (0 if all(self.open_days) else _LONGEST_HOLIDAY)
        if self.clock.size > 1:
            closed &= _opens_a_session(times, pauses + 1)
        counts[pauses] = np.where(closed, 0, np.maximum(self._slot(after) - self._slot(before), 1))
        return np.maximum(counts - 1, 0)

    def after(self, times: np.ndarray, steps: np.ndarray) -> np.ndarray:
        days, within = np.divmod(self._slot(times) + steps, self.clock.size)
        dates = np.busday_offset("1970-01-01", days, "forward", weekmask=self.open_days)
        return dates + self.clock[within].astype("m8[us]")

    def cycles(self, times: np.ndarray) -> list[Cycle]:
        slots, elapsed = self._slot(times), (times - times[0]).astype(float)
        a_day, a_week = self.clock.size, self.clock.size * sum(self.open_days)
        observations = times.size - 1 + self.absent(times).sum()
        year = _cycle(elapsed, YEAR, elapsed[-1] / observations)
        return [_cycle(slots, a_day, 1), _cycle(slots, a_week, 1), year]

    def _slot(self, times: np.ndarray) -> np.ndarray:
        days = np.busday_count("1970-01-01", _days(times), weekmask=self.open_days)
        within = np.searchsorted(self.clock, times.astype(np.int64) % DAY, "right") - 1
        return days * self.clock.size + np.maximum(within, 0)


def find_calendar(times: np.ndarray) -> Calendar | None:
    """None where there are too few distinct times to show a pattern."""
    steps = np.diff(times).astype(float)
    if (moves := steps[steps > 0]).size < 3:
        return None
    is_dated = times.dtype.kind == "M"
    if is_dated and moves.min() >= 20 * DAY and (months := _monthly(times, moves)):
        return months
    even = _even(moves)
    if not is_dated or not even.is_regular or even.step > (1 + _SLACK) * DAY:
        return even
    return _sessions(times, even) or even


def _even(moves: Array) -> Calendar:
    usual = np.quantile(moves[:: max(1, moves.size // 10_000)], 0.5, method="lower")
    near = np.abs(moves - usual) <= _SLACK * usual
    multiples = moves / moves.min()
    # Many absent times hide the step from the median, but leave every move a multiple of it.
    if np.mean(multiples < 1.01) >= 0.3 and np.abs(multiples - multiples.round()).max() < 0.01:
        return Calendar(float(moves[multiples < 1.01].mean()))
    return Calendar(float(moves[near].mean()), bool(near.mean() >= 0.6))


def _monthly(times: np.ndarray, moves: Array) -> Months | None:
    steps = np.diff(_months(times))
    steps = steps[np.diff(times).astype(float) > 0]
    # Four-weekly data drift through the months, and sooner or later put two times in one.
    if steps.min() < 1 or (np.ptp(moves) == 0 and moves[0] % WEEK == 0):
        return None
    months, days = times.astype("M8[M]"), _days(times)
    usual_day = int(np.median((days - months).astype(int))) + 1
    rules: list[int | str] = ["first", "last", "first business", "last business", usual_day]
    day = max(rules, key=lambda each: int((_day_in(months, each) == days).sum()))
    even = _even(steps)
    return Months(round(even.step), even.is_regular, day=day)


def _day_in(months: np.ndarray, day: int | str) -> np.ndarray:
    first, last = _days(months), _days(months + 1) - 1
    if isinstance(day, int):
        return np.minimum(first + (day - 1), last)
    days, roll = (first, "forward") if day.startswith("first") else (last, "backward")
    return np.busday_offset(days, 0, roll) if day.endswith("business") else days  # type: ignore[call-overload]


def _sessions(times: np.ndarray, even: Calendar) -> Sessions | None:
    # It takes a few days to show a habit.
    if not even.absent(times).any() or np.count_nonzero(np.diff(_days(times))) < 2:
        return None
    # Day zero was a Thursday.
    per_weekday = np.bincount((_days(times).astype(int) + 3) % 7, minlength=7)
    is_open = (per_weekday > 0.1 * per_weekday.max()) | (times[-1] - times[0] < WEEK)
    clock, counts = np.unique(times.astype(np.int64) % DAY, return_counts=True)
    is_daily = even.step >= (1 - _SLACK) * DAY
    clock = clock[[counts.argmax()]] if is_daily else clock[counts > 0.1 * counts.max()]
    has_nights = not is_daily and counts.max() > 1 and clock.size < round(DAY / even.step)
    if is_open.all() and not has_nights:
        return None
    return Sessions(even.step, open_days=tuple(is_open.tolist()), clock=clock)


def _opens_a_session(times: np.ndarray, resumptions: np.ndarray) -> np.ndarray:
    """Whether each pause ends at a time of day at which the data habitually start."""
    clock = times[np.append(resumptions, 0)].astype(np.int64) % DAY
    _, which, counts = np.unique(clock, return_inverse=True, return_counts=True)
    weeks = (times[-1] - times[0]).astype(float) / WEEK
    return counts[which][:-1] >= max(2, weeks / 4)


def _cycle(elapsed: np.ndarray, length: float, step: float) -> Cycle:
    period = length / step
    is_whole = abs(period - round(period)) < 1e-3 * min(period, 20)
    return Cycle(float(round(period)) if is_whole else period, elapsed / length)


def _days(times: np.ndarray) -> np.ndarray:
    return times.astype("M8[D]")


def _months(times: np.ndarray) -> Array:
    return times.astype("M8[M]").astype(float)
