"""The public face of the reader."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from ljk_core.data.transforms import Transform, apply_transforms, transform_names
from ljk_core.errors import warn_all
from ljk_core.files.loading import Source
from ljk_core.files.options import Options


def read_series(
    path: Source,
    column: str | int | None = None,
    *,
    transform: Transform | Sequence[Transform] | None = None,
    period: float | Sequence[float] | None = None,
    dated: bool = False,
    missing: Literal["drop", "interpolate", "keep"] | None = None,
    missing_code: float | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Any:
    """Read one series, oldest value first, from delimited text or an .xlsx workbook.

    The encoding, delimiter, header and decimal mark are found from the file, and dates, years and
    row numbers are never taken for the series. Whatever is trimmed, reordered, filled or suspect
    is reported as a `DataWarning`; a file that can be read in two ways raises `InputError`.

    Parameters
    ----------
    path
        A path, "-" for standard input, or an open file.
    column
        A name in any letter case, or a position counting from 1. Needed only if several
        columns could be the series.
    transform
        One of the names that `transform` takes, such as "log-return", or a list of them.
    period
        The length of the season for the transform "deseason", if the dates do not give it.
    dated
        Return a pandas Series with the file's times as its index, instead of an array.
    missing
        "drop", "interpolate" or "keep" missing values inside the series; by default, refuse.
    missing_code
        A number that stands for a missing value, such as -999.
    decimal
        The decimal mark, "." or ",".
    delimiter
        The character between columns, or "tab" or "space".
    header
        Whether the table's first row names the columns, where it holds numbers.
    encoding
        The text encoding, such as "cp1250".
    sheet
        A workbook's sheet, by name or by position counting from 1.

    Examples
    --------
    >>> import io
    >>> read_series(io.StringIO("year;flow\\n1871;11,2\\n1872;11,6\\n1873;9,63"))
    array([11.2 , 11.6 ,  9.63])
    """
    from ljk_core.files.reader import read  # loads pandas

    options = Options(column, missing, missing_code, decimal, delimiter, header, encoding, sheet)
    transforms = transform_names(transform, period)
    series = apply_transforms(read(path, options).series, transforms, period)
    series = series if missing == "keep" else series.complete()
    warn_all(series.notes)
    return series.to_pandas() if dated else np.ascontiguousarray(series.values)
