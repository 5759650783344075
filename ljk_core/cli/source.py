"""The arguments by which every command is given its series."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click
import numpy as np

from ljk_core.errors import warn_all
from ljk_core.files.options import MISSING_POLICIES, Options
from ljk_core.files.transforms import TRANSFORMS, apply_transform
from ljk_core.wording import counted

_PARAMETERS = (
    click.argument("file", required=False, metavar="[FILE|-]"),
    click.option("--example", metavar="NAME", help="A bundled series, such as nile, as FILE."),
    click.option("--column", metavar="C", help="The series' column: a name, or a position from 1."),
    click.option("--transform", metavar="T", help=f"One of {', '.join(TRANSFORMS)}."),
    click.option(
        "--missing",
        type=click.Choice(MISSING_POLICIES, case_sensitive=False),
        help="What to do with missing values inside the series.",
    ),
    click.option("--missing-code", type=float, metavar="X", help="A number that means missing."),
    click.option("--decimal", metavar="MARK", help="The decimal mark, '.' or ','."),
    click.option("--delimiter", metavar="MARK", help="What separates columns: ';', tab, space..."),
    click.option("--header/--no-header", default=None, help="Whether the first row holds names."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250."),
    click.option("--sheet", metavar="S", help="A workbook's sheet: a name, or a position from 1."),
)


def series_source(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command FILE, --example and the reading flags; it gets `series` and `source_name`."""

    @functools.wraps(command)
    def with_series(
        *args: Any, file: str | None, example: str | None, transform: str | None, **keywords: Any
    ) -> Any:
        given = {field.name: keywords.pop(field.name) for field in fields(Options)}
        if file is not None and example is None:
            series, name = _from_file(file, Options(**given), transform)
        elif example is not None and file is None:
            series, name = _from_example(example, given, transform)
        else:
            raise click.UsageError("Give either a FILE (- for standard input) or --example NAME.")
        title = f"{name} ({transform})" if transform else name
        return command(*args, series=series, source_name=title, **keywords)

    for parameter in reversed(_PARAMETERS):
        parameter(with_series)
    return with_series


def _from_file(file: str, options: Options, transform: str | None) -> tuple[np.ndarray, str]:
    from ljk_core.files.reader import read

    reading = read(file, options, transform)
    _announce(reading.values, f"{reading.column} of {reading.file}", transform)
    warn_all(reading.notes)
    return reading.values, ": ".join(filter(None, (Path(reading.file).name, reading.name)))


def _from_example(
    name: str, given: dict[str, Any], transform: str | None
) -> tuple[np.ndarray, str]:
    from ljk_core.examples import load_example

    for keyword, value in given.items():
        if value is not None:
            raise click.UsageError(f"--{keyword.replace('_', '-')} is for a FILE, not --example.")
    series = load_example(name)
    if transform is not None:
        series = apply_transform(series, transform)
    _announce(series, f"the example {name}", transform)
    return series, name


def _announce(series: np.ndarray, origin: str, transform: str | None) -> None:
    after = f", after {transform}" if transform else ""
    click.echo(f"Using {counted(len(series), 'value')} from {origin}{after}.", err=True)
