"""The whole table, parsed by pandas, with the line that each row came from."""

from __future__ import annotations

import copy
import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ljk_core.limits as limits
from ljk_core.errors import InputError
from ljk_core.files.cells.kinds import COMMENT_MARKS, MISSING_MARKS, Kind, plain, without_flag
from ljk_core.files.cells.numbers import parse_numbers, proven_decimal
from ljk_core.files.content.loading import Content
from ljk_core.files.options import WHITESPACE, Options
from ljk_core.files.table.delimiters import ONE_COLUMN
from ljk_core.files.table.shape import Shape
from ljk_core.files.table.tidying import tidy_rows
from ljk_core.wording import quoted

# From 3.1 pandas always rounds correctly, and deprecates asking for it.
_ROUNDS_CORRECTLY = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_ROUNDING: dict[str, Any] = {} if _ROUNDS_CORRECTLY else {"float_precision": "round_trip"}
# Sums and squares of these cannot overflow.
_LARGEST = 1e100
_BLOCK = 1 << 18
_COMMENT = re.compile(rb"\n[ \t]*(?:#(?!N/A)|%|//)|# ")


@dataclass(frozen=True)
class _Text:
    """Delimited text with one row on each line after the skipped ones."""

    source: Path | bytes
    delimiter: str
    skipped: int = 0

    def parse(self, **keywords: Any) -> pd.DataFrame:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # such columns are read again
            return pd.read_csv(
                # Given a path, pandas can use several cores.
                self.source if isinstance(self.source, Path) else io.BytesIO(self.source),
                sep=r"\s+" if self.delimiter == WHITESPACE else self.delimiter,
                skiprows=self.skipped,
                header=None,
                compression=None,
                skipinitialspace=True,
                keep_default_na=False,
                **keywords,
            )


class NotPlainError(Exception):
    """The text may hold more than one table."""


class Table:
    """Columns count from 0 here; `lines` count from 1, as an editor shows them."""

    def __init__(
        self, content: Content, shape: Shape, options: Options, *, plain_only: bool = False
    ) -> None:
        """With `plain_only`, anything but full rows of plain numbers raises `NotPlainError`."""
        self.file, self.shape, self.names = content.name, shape, shape.names
        self.codes, self.notes = options.codes, shape.notes
        numeric = [at for at, kind in enumerate(shape.kinds) if kind is Kind.NUMBER]
        proven = {proven_decimal(shape.samples[at]) for at in numeric} - {None}
        self.decimal = options.decimal or (proven.pop() if len(proven) == 1 else None)
        self.is_decimal_given = options.decimal is not None
        self.blank_lines = np.empty(0, dtype=int)
        self._text = _Text(content.path or content.data, shape.delimiter, shape.first_line - 1)
        self._rows: np.ndarray | slice = slice(None)
        self._cells: dict[int, np.ndarray] = {}

        rows = _count_lines(content.data) - self._text.skipped
        if rows > limits.MAX_LENGTH:
            raise InputError(
                f"{self.file} has {rows:,} rows, more than the limit of {limits.MAX_LENGTH:,}. "
                "Use a part of the series, or aggregate it."
            )
        frame = None if _has_comments(content.data, shape) else self._parse_if_regular(rows)
        if plain_only and (
            frame is None or any(frame[at].dtype.kind not in "if" for at in numeric)
        ):
            raise NotPlainError
        if frame is None:
            tidy, self.lines, self.blank_lines, notes = tidy_rows(content.data, shape, self.file)
            self._text, self.notes = _Text(tidy, ONE_COLUMN), self.notes + notes
            frame = self._parse()
        else:
            self.lines = np.arange(shape.first_line, shape.first_line + rows)
        self._frame = frame

    def __len__(self) -> int:
        return len(self._frame)

    def take(self, rows: np.ndarray) -> Table:
        """Some of the rows, by position."""
        part = copy.copy(self)
        part._frame, part.lines, part._cells = self._frame.iloc[_span(rows)], self.lines[rows], {}
        part._rows = rows if isinstance(self._rows, slice) else self._rows[rows]
        return part

    def parsed(self, column: int) -> pd.Series:
        """The column as pandas took it: numbers where it could, nan for missing values."""
        return self._frame[column]

    def numbers(self, column: int, stop: int | None = None) -> np.ndarray:
        """The column's numbers, unchecked, for telling what it holds; nan for anything else."""
        parsed = self.parsed(column).iloc[:stop]
        if parsed.dtype.kind in "iuf":
            numbers = parsed.to_numpy(dtype=float)
        else:
            codes, distinct = pd.factorize(_strings(parsed))
            cells = (without_flag(str(cell)) for cell in distinct)
            numbers = parse_numbers(cells, self.decimal or ".")[codes]
        return np.where(np.isfinite(numbers), numbers.clip(-_LARGEST, _LARGEST), np.nan)

    def cells(self, column: int) -> np.ndarray:
        """The column as text; a missing value may have become the empty string."""
        if column not in self._cells:
            parsed = self.parsed(column)
            is_text = pd.api.types.infer_dtype(parsed) == "string"
            self._cells[column] = _strings(parsed) if is_text else self.written([column])[:, 0]
        return self._cells[column]

    def keys(self, column: int) -> np.ndarray:
        """The column as labels, among which NA is Namibia and 007 keeps its zeros."""
        parsed = self.parsed(column)
        is_intact = pd.api.types.infer_dtype(parsed) == "string" and not parsed.hasnans
        codes, distinct = pd.factorize(parsed if is_intact else self.written([column])[:, 0])
        return np.array([plain(cell) for cell in distinct], dtype=object)[codes]

    def written(self, columns: list[int]) -> np.ndarray:
        """These columns exactly as written, which takes another pass over the file."""
        frame = self._text.parse(usecols=columns, dtype=str, na_filter=False)
        return frame.iloc[self._rows][columns].to_numpy(dtype=object, na_value="")

    def label(self, column: int) -> str:
        return f"column {quoted(self.names[column]) if self.names[column] else column + 1}"

    def _parse(self) -> pd.DataFrame:
        comma = self.decimal == "," and self._text.delimiter != ","
        return self._text.parse(na_values=MISSING_MARKS, decimal="," if comma else ".", **_ROUNDING)

    def _parse_if_regular(self, rows: int) -> pd.DataFrame | None:
        """The table straight from the file, if every line of it is a row of the right width."""
        try:
            frame = self._parse()
        except (pd.errors.ParserError, pd.errors.EmptyDataError):
            return None
        if frame.shape != (rows, len(self.names)):
            return None
        if self._text.delimiter == WHITESPACE and frame.iloc[:, -1].hasnans:
            return None  # pandas would move a short row's cells to the left.
        if frame.shape[1] > 1 and frame[0].hasnans and frame.isna().all(axis=1).any():
            return None  # A row of bare delimiters is blank, not missing.
        return frame


def _span(rows: np.ndarray) -> np.ndarray | slice:
    """As a slice where they are consecutive, which pandas takes without copying."""
    return slice(rows[0], rows[-1] + 1) if len(rows) and (np.diff(rows) == 1).all() else rows


def _strings(column: pd.Series) -> np.ndarray:
    return column.to_numpy(dtype=object, na_value="")


def _count_lines(data: bytes) -> int:
    """The number of the last line that is not blank."""
    end = len(data) - _BLOCK + len(data[-_BLOCK:].rstrip()) if len(data) > _BLOCK else None
    codes = np.frombuffer(data.rstrip() if end is None else data, dtype=np.uint8)[:end]
    blocks = (codes[at : at + _BLOCK] for at in range(0, len(codes), _BLOCK))
    return 1 + sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def _has_comments(data: bytes, shape: Shape) -> bool:
    """Whether a comment may lie among the rows."""
    stream = io.BytesIO(data)
    start = sum(len(stream.readline()) for _ in range(shape.first_line - 1))
    # Searching for one byte is far quicker than any pattern, and nearly always says no.
    if all(data.find(mark[0].encode(), start) < 0 for mark in COMMENT_MARKS):
        return False
    return _COMMENT.search(data, start) is not None
