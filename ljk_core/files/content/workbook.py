"""One sheet of an .xlsx or .xls workbook as tab-separated text, a line for each row."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from ljk_core.errors import InputError
from ljk_core.files.cells.kinds import Kind, kind_of
from ljk_core.files.choosing import position_of
from ljk_core.files.content.loading import Content
from ljk_core.files.content.unpacking import ZIP
from ljk_core.wording import listed, remedy

_OFFICE_97 = b"\xd0\xcf\x11\xe0"
_ROWS_SAMPLED = 300
# A sheet of remarks may hold a number or two.
_FEWEST_DATA_ROWS = 8


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    values: Callable[[], Iterable[Iterable[object]]]

    def rows(self) -> Iterator[list[str]]:
        for row in self.values():
            cells = [_as_text(value) for value in row]
            yield cells if any(cells) else []


def is_workbook(content: Content) -> bool:
    return content.data.startswith((ZIP, _OFFICE_97))


def sheet_as_text(content: Content, choice: str | int | None) -> bytes:
    text, is_new = io.StringIO(), content.data.startswith(ZIP)
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _xlsx_sheets(content.data) if is_new else _xls_sheets(content.data)
            sheet = _chosen_sheet(sheets, choice, content.name)
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(sheet.rows())
    except (InputError, ImportError):
        raise
    except Exception as error:  # A workbook can fail in any of zip, zlib, XML and its reader.
        raise InputError(
            f"{content.name} is an Office file, but cannot be read as an "
            f"{'.xlsx' if is_new else '.xls'} workbook ({error}). "
            "Save it as .xlsx with no password, or as CSV."
        ) from error
    return text.getvalue().encode(errors="replace")


def _xlsx_sheets(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    def values(sheet: Any) -> Any:
        # Some writers declare a size smaller than the sheet, which would cut it short.
        sheet.reset_dimensions()
        return sheet.iter_rows(values_only=True)

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return [
        Sheet(each.title, each.sheet_state == "visible", partial(values, each))
        for each in book.worksheets
    ]


def _xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if 0 <= cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
            return int(cell.value)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def values(sheet: Any) -> Any:
        return (map(value, row) for row in sheet.get_rows())

    return [Sheet(each.name, not each.visibility, partial(values, each)) for each in book.sheets()]


def _chosen_sheet(sheets: list[Sheet], choice: str | int | None, name: str) -> Sheet:
    if choice is not None:
        return sheets[position_of(choice, [sheet.title for sheet in sheets], "sheet", name)]
    visible = [sheet for sheet in sheets if sheet.is_visible] or sheets
    if len(visible) == 1:
        return visible[0]
    counts = [_rows_with_numbers(sheet) for sheet in visible]
    enough = min(_FEWEST_DATA_ROWS, max(counts))
    filled = [sheet for sheet, count in zip(visible, counts, strict=True) if count >= enough]
    if len(filled) > 1 and enough:
        raise InputError(
            f"{name} has several sheets of numbers: {listed([repr(s.title) for s in filled], 20)}. "
            f"Choose one, such as {remedy('sheet', filled[0].title)}."
        )
    return filled[0]


def _rows_with_numbers(sheet: Sheet) -> int:
    return sum(Kind.NUMBER in map(kind_of, row) for row in islice(sheet.rows(), _ROWS_SAMPLED))


def _as_text(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    # A stored 1.234 is in no doubt, and a fourth decimal tells the reader so.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." else text
