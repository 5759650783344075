"""The one place where users' data become checked arrays of doubles."""

from __future__ import annotations

import decimal
import numbers
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ljk_core.errors import InputError
from ljk_core.limits import MAX_LENGTH, MAX_MAGNITUDE

Array: TypeAlias = NDArray[np.float64]

_FILL_OR_CUT = "Fill the gaps or use a stretch without any; dropping values changes the spectrum."


def as_series(data: Any, *, may_be_constant: bool = False) -> Array:
    """Check one series and return a private copy of it.

    How long the series must be depends on the method, which checks that itself.
    """
    values = _as_doubles(data, "series")
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim == 0:
        raise InputError(
            f"The series must be a sequence of numbers, not a single {type(data).__name__}. "
            "Pass a list, an array or a pandas Series."
        )
    if values.ndim > 1:
        raise InputError(
            f"The series must be one-dimensional, but has shape {values.shape}. Select one "
            "column, or use estimate_many for a 2-D array with one series in each row."
        )
    _check_length(values.size)
    if values.size:
        low, high = values.min(), values.max()
        if not max(-low, high) <= MAX_MAGNITUDE:
            raise _unusable(values, "The series")
        if low == high and values.size > 1 and not may_be_constant:
            raise _unusable(values, "The series")
    return values.copy()


def as_rows(data: Any) -> Array:
    """A 2-D array with one series in each row; `check_rows` checks its values."""
    rows = _as_doubles(data, "array of series")
    if rows.ndim != 2:
        raise InputError(
            f"Expected a 2-D array with one series in each row, but got shape {rows.shape}. "
            "Use estimate for a single series."
        )
    _check_length(rows.shape[1])
    return rows


def check_rows(rows: Array, first_row: int = 0) -> None:
    """Refuse the first row that `as_series` would refuse."""
    if rows.shape[1] < 2:
        return
    low, high = rows.min(axis=1), rows.max(axis=1)
    usable = (low < high) & (np.maximum(-low, high) <= MAX_MAGNITUDE)
    if not usable.all():
        row = int(np.argmin(usable))
        raise _unusable(rows[row], f"Row {first_row + row} (counting from 0)")


def standardize(values: Array, centre: float | None = None) -> tuple[Array, Array, Array]:
    """Each series as `(values - centre) / scale`, with that centre and scale.

    The centre is the mean unless given. The largest deviation becomes one, so that sums of
    squares neither overflow nor underflow.
    """
    if centre is None:
        # Taking off a value of the series first keeps the digits of a series far from zero.
        deviations = values - values[..., :1]
        offset = deviations.mean(axis=-1, keepdims=True)
        deviations -= offset
        centres = values[..., 0] + offset[..., 0]
    else:
        deviations = values - centre
        centres = np.full(values.shape[:-1], centre)
    scale = np.maximum(deviations.max(axis=-1), -deviations.min(axis=-1))
    deviations /= scale[..., None]
    return deviations, centres, scale


def _check_length(n: int) -> None:
    if n > MAX_LENGTH:
        raise InputError(
            f"The series has {n:,} values, past the limit of {MAX_LENGTH:,}. "
            "Aggregate it or use a part of it."
        )


def _as_doubles(data: Any, what: str) -> Array:
    if isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        masked = np.flatnonzero(np.ma.getmaskarray(data))
        raise InputError(f"The {what} has masked values {_positions(masked)}. {_FILL_OR_CUT}")
    if type(getattr(data, "dtype", None)).__name__ == "CategoricalDtype":
        raise InputError(f"The {what} is categorical. Convert it to numbers first.")
    try:
        values = np.asarray(data)
    except ValueError as error:
        raise InputError(
            f"The {what} has rows of different lengths. Pass numbers in a regular shape."
        ) from error
    kind = values.dtype.kind
    if kind == "O" and values.ndim:
        return _objects_as_doubles(values, what)
    if kind == "O":
        raise InputError(
            f"The {what} must be a sequence of numbers, not a {type(data).__name__}. "
            "Pass a list, an array or a pandas Series; read_series reads a file."
        )
    if kind == "c":
        raise InputError(f"The {what} is complex. Pass its real part or its modulus.")
    if kind in "USTV":
        raise InputError(
            f"The {what} holds text, not numbers. Convert it first; read_series reads a file."
        )
    if kind in "Mm":
        raise InputError(f"The {what} holds dates or durations. Pass the column of values.")
    return values.astype(np.float64, copy=False)


def _objects_as_doubles(values: NDArray[Any], what: str) -> Array:
    doubles = np.empty(values.size)
    for index, value in enumerate(values.flat):
        if value is None or type(value).__name__ == "NAType":
            doubles[index] = np.nan
        elif isinstance(value, numbers.Real | decimal.Decimal):
            doubles[index] = float(value)
        else:
            kind = "text" if isinstance(value, str | bytes) else f"a {type(value).__name__}"
            raise InputError(
                f"The {what} holds {kind} ({value!r:.40}) at index {index}. "
                "Pass real numbers only; from a table, select the column of values."
            )
    return doubles.reshape(values.shape)


def _unusable(values: Array, subject: str) -> InputError:
    if (missing := np.flatnonzero(np.isnan(values))).size:
        return InputError(
            f"{subject} has missing values (NaN) {_positions(missing)}. {_FILL_OR_CUT}"
        )
    if (infinite := np.flatnonzero(np.isinf(values))).size:
        return InputError(
            f"{subject} has infinite values {_positions(infinite)}. "
            "Look for a logarithm of zero or a division by zero, and replace them."
        )
    if np.abs(values).max() > MAX_MAGNITUDE:
        return InputError(
            f"{subject} has values beyond {MAX_MAGNITUDE:g}, too large to sum. "
            "Rescale it; d does not depend on the scale."
        )
    return InputError(
        f"{subject} is constant (every value is {values[0]:g}), so d is undefined. "
        "Check that the right column was chosen."
    )


def _positions(indices: NDArray[np.intp]) -> str:
    shown = ", ".join(map(str, indices[:5]))
    more = f" and {indices.size - 5:,} more" if indices.size > 5 else ""
    return f"at index {shown}{more}"
