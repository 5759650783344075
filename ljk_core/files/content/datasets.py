"""Stata and Parquet files as tab-separated text with a header, so that one reader serves all."""

from __future__ import annotations

import csv
import io
import re
import warnings

import pandas as pd

import ljk_core.limits as limits
from ljk_core.errors import InputError
from ljk_core.files.content.loading import Content

_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00")
_PARQUET = re.compile(rb"PAR1[\x00-\x1f]")


def is_dataset(content: Content) -> bool:
    return bool(_STATA.match(content.data) or _PARQUET.match(content.data))


def dataset_as_text(content: Content) -> bytes:
    kind, read = ("Stata", _stata) if _STATA.match(content.data) else ("Parquet", _parquet)
    try:
        with warnings.catch_warnings():
            # They concern encodings, date formats that are left alone, and library versions.
            warnings.simplefilter("ignore")
            frame = read(content)
        # An unnamed index of whole numbers is only what is left of the row numbers.
        has_index = any(frame.index.names) or frame.index.dtype.kind not in "iu"
        text = frame.to_csv(
            sep="\t", index=has_index, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
        )
    except InputError:
        raise
    except Exception as error:  # Neither library keeps to a few kinds of error.
        raise InputError(
            f"{content.name} is a {kind} file that cannot be read ({error}). "
            "Download it again, or save it as CSV."
        ) from error
    return text.encode(errors="replace")


def _stata(content: Content) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(content.data))
    except ValueError:  # Stata lets two values share a label, and pandas does not.
        return pd.read_stata(io.BytesIO(content.data), convert_categoricals=False)


def _parquet(content: Content) -> pd.DataFrame:
    try:
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError(
            f"{content.name} is a Parquet file, which needs pyarrow. Install the extra with "
            "pip install 'ljk[parquet]', or save the series as CSV."
        ) from None
    file = ParquetFile(io.BytesIO(content.data))
    about = file.metadata
    stored = sum(about.row_group(each).total_byte_size for each in range(about.num_row_groups))
    if max(stored, 8 * about.num_rows * about.num_columns) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{content.name} unpacks to more than the limit of {limits.MAX_FILE_BYTES:,} bytes. "
            "Load the column with pandas, and give it to ljk.estimate."
        )
    return file.read(use_threads=False).to_pandas(use_threads=False)
