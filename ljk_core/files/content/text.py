"""The first stage, whole: any source as delimited text."""

from __future__ import annotations

import dataclasses

from ljk_core.errors import InputError
from ljk_core.files.content.datasets import dataset_as_text, is_dataset
from ljk_core.files.content.decoding import as_utf8
from ljk_core.files.content.formats import refuse_other_formats
from ljk_core.files.content.loading import Content, Source, load
from ljk_core.files.content.unpacking import unpacked
from ljk_core.files.content.workbook import is_workbook, sheet_as_text
from ljk_core.files.options import Options


def text_of(source: Source, options: Options) -> tuple[Content, Options]:
    """The text in UTF-8, and the options with whatever the format itself settles."""
    content, sheet = unpacked(load(source), options.sheet)
    if is_workbook(content):
        data = sheet_as_text(content, sheet)
        # A sheet with one column may be a CSV that was never split.
        if b"\t" in data:
            options = dataclasses.replace(options, delimiter="\t")
    elif sheet is not None:
        raise InputError(f"{content.name} is not a workbook, so leave out --sheet (sheet=).")
    elif is_dataset(content):
        data = dataset_as_text(content)
        options = dataclasses.replace(options, delimiter="\t", decimal=".", header=True)
    else:
        refuse_other_formats(content.data, content.name)
        data = as_utf8(content, options.encoding)
    return content.rewritten(data), options
