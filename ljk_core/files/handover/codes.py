"""Numbers that may stand for missing values, although nobody said so."""

from __future__ import annotations

import re

import numpy as np

from ljk_core.wording import on_lines, remedy

_NINES = re.compile(r"-99+(\.9+)?|999+(\.9+)?|99\.9+|-9\.99+")
_OTHER_CODES = (-888, -8888, -7777, -32768, -32767, 32767, 65535, -999.25)
# These pass for codes only where they come again and are the one negative value.
_SMALL_CODES = (-1, -2, -7, -8, -9, -9.9, -77, -88)
# Fill values such as 1e20 and netCDF's 9.97e36.
_HUGE = 1e20
_MOST_CODES = 3


def code_notes(values: np.ndarray, lines: np.ndarray) -> list[str]:
    """Notes on extremes such as -999 that lie well apart from all the other values."""
    notes, rest = [], values
    for extreme_of in (np.fmin.reduce, np.fmax.reduce):
        for _ in range(_MOST_CODES):
            if not _is_code(extreme := float(extreme_of(rest)), rest):
                break
            rest = rest[rest != extreme]
            code = int(extreme) if extreme.is_integer() and abs(extreme) < _HUGE else extreme
            notes.append(
                f"The value {extreme:.15g} on {on_lines(np.unique(lines[values == extreme]))} "
                "looks like a code for missing data, but was kept. If it is one, pass "
                f"{remedy('missing_code', code)}."
            )
    return notes


def _is_code(extreme: float, values: np.ndarray) -> bool:
    is_huge, is_small = abs(extreme) >= _HUGE, extreme in _SMALL_CODES
    if not (is_huge or is_small or extreme in _OTHER_CODES or _NINES.fullmatch(f"{extreme:.15g}")):
        return False
    others = values[np.isfinite(values) & (values != extreme)]
    if len(others) < 2:
        return False
    low, high = map(float, np.quantile(others, [0.01, 0.99], method="nearest"))
    is_only_negative = bool(extreme < 0 <= others.min())
    if is_small:
        # Among signs or small whole changes, -1 is just the next value down.
        is_out_of_line = high >= 8 or bool((others % 1 != 0).any())
        return is_only_negative and is_out_of_line and int(np.sum(values == extreme)) > 1
    distance = max(low - extreme, extreme - high)
    return distance > 1e6 * (high - low) if is_huge else distance > high - low or is_only_negative
