"""Logs, differences, returns and detrending."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ljk_core.errors import InputError, unknown_name
from ljk_core.wording import listed, on_lines, remedy

_Transform = Callable[[np.ndarray], np.ndarray]


def _log_return(values: np.ndarray) -> np.ndarray:
    return np.diff(np.log(values))


def _detrend(values: np.ndarray) -> np.ndarray:
    from scipy.signal import detrend

    return detrend(values)


_OF_POSITIVE_VALUES: dict[str, _Transform] = {
    "log": np.log,
    "log-return": _log_return,
    "abs-return": lambda values: np.abs(_log_return(values)),
    "squared-return": lambda values: _log_return(values) ** 2,
}
TRANSFORMS: dict[str, _Transform] = {**_OF_POSITIVE_VALUES, "diff": np.diff, "detrend": _detrend}


def transform_name(given: str) -> str:
    name = str(given).lower().replace("_", "-")
    if name not in TRANSFORMS:
        raise unknown_name("transform", given, TRANSFORMS)
    return name


def apply_transform(values: np.ndarray, given: str, lines: np.ndarray | None = None) -> np.ndarray:
    """The transformed series. Errors name `lines`, or else positions from 1."""
    name = transform_name(given)
    if len(values) < 2 and name != "log":
        raise InputError(f"The transform {name!r} needs at least 2 values, and there is only 1.")
    if name in _OF_POSITIVE_VALUES and len(bad := np.flatnonzero(values <= 0)):
        where = f"at position {listed(bad + 1)}" if lines is None else f"on {on_lines(lines[bad])}"
        raise InputError(
            f"The transform {name!r} takes logarithms, so every value must be positive, but the "
            f"series is zero or negative {where} ({values[bad[0]]:g}). Use prices or levels, or "
            f"a transform without logarithms, such as {remedy('transform', 'diff')}."
        )
    with np.errstate(over="ignore", invalid="ignore"):
        result = TRANSFORMS[name](values)
    if not np.isfinite(result).all():
        raise InputError(f"The values are too large for the transform {name!r}. Rescale them.")
    return result
