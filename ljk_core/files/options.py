"""What the user says about a file, checked before the file is opened."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral, Real

from ljk_core.data.missing import MISSING_POLICIES
from ljk_core.errors import InputError, unknown_name

WHITESPACE = " "
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": WHITESPACE}


@dataclass
class Options:
    """The keywords of `read_series`; None leaves the matter to the reader."""

    column: str | int | None = None
    missing: str | None = None
    missing_code: float | None = None
    decimal: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    encoding: str | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        for name, choice in (("column", self.column), ("sheet", self.sheet)):
            if isinstance(choice, bool) or not isinstance(choice, str | Integral | None):
                raise InputError(f"{name} must be a name or a position from 1, not {choice!r}.")
        if self.missing not in (None, *MISSING_POLICIES):
            raise unknown_name("treatment of missing values", self.missing, MISSING_POLICIES)
        if not isinstance(self.missing_code, Real | None):
            raise InputError(f"missing_code must be a number, not {self.missing_code!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")
        if not isinstance(self.header, bool | None):
            raise InputError(f"header must be True, False or None, not {self.header!r}.")
        if self.delimiter is not None:
            self.delimiter = _checked_delimiter(str(self.delimiter))


def _checked_delimiter(given: str) -> str:
    mark = _DELIMITER_NAMES.get(given.lower(), given)
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
        raise InputError(
            f"The delimiter must be one punctuation mark, 'tab' or 'space', not {given!r}."
        )
    return mark
