"""Missing values inside a series, and numbers that may stand for them."""

from __future__ import annotations

import re

import numpy as np

from ljk_core.wording import on_lines, remedy

_NINES = re.compile(r"-99+(\.9+)?|999+(\.9+)?|99\.9+|-9\.99+")
_OTHER_CODES = (-888, -8888, -7777, -32768, -32767, 32767, 65535, -999.25)
# Fill values such as 1e20 and netCDF's 9.97e36.
_HUGE = 1e20


def sentinel_notes(values: np.ndarray, lines: np.ndarray) -> list[str]:
    """Notes on extremes such as -999 that lie well apart from all the other values."""
    notes = []
    for extreme in dict.fromkeys((float(np.fmin.reduce(values)), float(np.fmax.reduce(values)))):
        text = f"{extreme:.15g}"
        if not (
            _NINES.fullmatch(text) or extreme in _OTHER_CODES or _HUGE <= abs(extreme) < np.inf
        ):
            continue
        others = values[np.isfinite(values) & (values != extreme)]
        if len(others) < 2:
            continue
        low, high = map(float, np.quantile(others, [0.01, 0.99], method="nearest"))
        distance = max(low - extreme, extreme - high)
        reach = 1e6 if abs(extreme) >= _HUGE else 1
        if distance > reach * (high - low) or (reach == 1 and extreme < 0 <= others.min()):
            code = int(extreme) if extreme.is_integer() and abs(extreme) < _HUGE else extreme
            notes.append(
                f"The value {text} on {on_lines(lines[values == extreme])} looks like a code for "
                f"missing data, but was kept. If it is one, pass {remedy('missing_code', code)}."
            )
    return notes


def with_blank_lines(
    values: np.ndarray, lines: np.ndarray, blank: np.ndarray, policy: str | None
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Settle blank lines in a table with no dates, where they may be spacing or empty cells."""
    blank = blank[(blank > lines[0]) & (blank < lines[-1])]
    if not len(blank) or np.ptp(np.diff(lines)) == 0:  # double-spaced
        return values, lines, []
    if policy is None:
        note = (
            f"Skipped blank {on_lines(blank)} inside the series. If a value is missing there, "
            f"write NA or pass {remedy('missing', 'interpolate')}."
        )
        return values, lines, [note]
    places = np.searchsorted(lines, blank)
    return np.insert(values, places, np.nan), np.insert(lines, places, blank), []
