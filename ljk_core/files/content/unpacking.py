"""The file inside gzip, bzip2, xz or zip, never unpacked past the size limit."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

import ljk_core.limits as limits
from ljk_core.errors import InputError
from ljk_core.files.choosing import position_of
from ljk_core.files.content.loading import Content, chunks_within_limit
from ljk_core.wording import listed, remedy

ZIP = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# An archive can be made to hold itself.
_MOST_LAYERS = 3
_DOCUMENTS = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "content.xml": "an OpenDocument file (.ods)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers document",
}
_HIDDEN = re.compile(r"(^|/)(__MACOSX/|\.[^/.])|/$")
_COMPANION = re.compile(
    r"(?i)(^|/)(meta_?data|read_?me|licen[cs]e|(sources|stations|elements)\.txt)"
    r"|_(metadata\.\w+|note\.txt)$|\.(pdf|html?|md|json|xml|docx?|png)$"
)


def unpacked(content: Content, choice: str | int | None) -> tuple[Content, str | int | None]:
    """The innermost content, and `choice` unless it served to pick among an archive's files."""
    for _ in range(_MOST_LAYERS + 1):
        opener = next((_STREAMS[each] for each in _STREAMS if re.match(each, content.data)), None)
        try:
            if opener is not None:
                content = _read(opener(io.BytesIO(content.data)), content.name)
            elif content.data.startswith((ZIP, b"PK\x05\x06")):
                archive = ZipFile(io.BytesIO(content.data))
                if _is_workbook(archive, content.name):
                    return content, choice
                member, choice = _member(archive, choice, content.name)
                content = _read(archive.open(member), f"{member} in {content.name}")
            else:
                return content, choice
        except InputError:
            raise
        except RuntimeError as error:
            raise InputError(
                f"{content.name} needs a password, or is packed by a method that Python lacks. "
                "Unpack it first."
            ) from error
        except (OSError, EOFError, ValueError, BadZipFile, zlib.error, lzma.LZMAError) as error:
            raise InputError(
                f"{content.name} is damaged: it is compressed, but cannot be unpacked ({error}). "
                "Download or save it again."
            ) from error
    raise InputError(f"{content.name} is packed more than {_MOST_LAYERS} times. Unpack it first.")


def _read(stream: IO[bytes], name: str) -> Content:
    with stream:
        chunks = list(chunks_within_limit(stream))
    _check_size(sum(map(len, chunks)), name)
    return Content(name, b"".join(chunks))


def _check_size(size: int, name: str) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {limits.MAX_FILE_BYTES:,} bytes. "
            "Save only the column that holds the series."
        )


def _is_workbook(archive: ZipFile, name: str) -> bool:
    members = archive.namelist()
    for member, what in _DOCUMENTS.items():
        if member in members:
            raise InputError(f"{name} is {what}, which ljk does not read. Save it as .xlsx or CSV.")
    if "[Content_Types].xml" not in members:
        return False
    # zipfile never gives more of a member than its declared size.
    _check_size(sum(each.file_size for each in archive.infolist()), name)
    return True


def _member(archive: ZipFile, choice: str | int | None, name: str) -> tuple[str, str | int | None]:
    members = [each for each in archive.namelist() if not _HIDDEN.search(each)]
    if not members:
        raise InputError(f"{name} is an empty archive.")
    if len(members) == 1:
        return members[0], choice
    if choice is not None:
        return members[position_of(choice, members, "sheet", name)], None
    data = [each for each in members if not _COMPANION.search(each)] or members
    if len(data) > 1:
        raise InputError(
            f"{name} holds several files: {listed(data, 20, repr)}. Unpack it, or choose one as "
            f"you would a sheet, such as {remedy('sheet', data[0])}."
        )
    return data[0], None
