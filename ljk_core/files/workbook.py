"""One sheet of an .xlsx workbook as tab-separated text, a line for each row."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any
from zipfile import BadZipFile, ZipFile

from ljk_core import limits
from ljk_core.errors import InputError
from ljk_core.files.cells import Kind, kind_of
from ljk_core.files.choosing import position_of
from ljk_core.files.loading import Content
from ljk_core.wording import listed, remedy

_ROWS_SAMPLED = 300
# A sheet of remarks may hold a number or two.
_FEWEST_DATA_ROWS = 8


def is_workbook(content: Content) -> bool:
    return content.data.startswith(b"PK\x03\x04")


def sheet_as_text(content: Content, choice: str | int | None) -> bytes:
    from openpyxl import load_workbook

    text = io.StringIO()
    try:
        _check_unpacked_size(content)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
            sheet = _chosen_sheet(book.worksheets, choice, content.name)
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(_rows(sheet))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in any of zip, zlib, XML and openpyxl.
        damage = "is damaged" if isinstance(error, BadZipFile) else "is not an .xlsx workbook"
        raise InputError(
            f"{content.name} {damage}. Unpack it if it is an archive, or save it as .xlsx or CSV."
        ) from error
    return text.getvalue().encode()


def _check_unpacked_size(content: Content) -> None:
    with ZipFile(io.BytesIO(content.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
            raise InputError(
                f"{content.name} unpacks to more than the limit of {limits.MAX_FILE_BYTES:,} "
                "bytes. Save the series as CSV."
            )


def _chosen_sheet(sheets: list[Any], choice: str | int | None, name: str) -> Any:
    if choice is not None:
        return sheets[position_of(choice, [sheet.title for sheet in sheets], "sheet", name)]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    counts = [_rows_with_numbers(sheet) for sheet in visible]
    enough = min(_FEWEST_DATA_ROWS, max(counts))
    filled = [sheet for sheet, count in zip(visible, counts, strict=True) if count >= enough]
    if len(filled) > 1 and enough:
        raise InputError(
            f"{name} has several sheets of numbers: {listed([repr(s.title) for s in filled], 20)}. "
            f"Choose one, such as {remedy('sheet', filled[0].title)}."
        )
    return filled[0]


def _rows_with_numbers(sheet: Any) -> int:
    return sum(Kind.NUMBER in map(kind_of, row) for row in islice(_rows(sheet), _ROWS_SAMPLED))


def _rows(sheet: Any) -> Iterator[list[str]]:
    # Some writers declare a size smaller than the sheet, which would cut it short.
    sheet.reset_dimensions()
    for row in sheet.iter_rows(values_only=True):
        cells = [_as_text(value) for value in row]
        yield cells if any(cells) else []


def _as_text(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    # A stored 1.234 is in no doubt, and a fourth decimal tells the reader so.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." else text
