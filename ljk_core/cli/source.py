"""The arguments by which every command is given its series."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from ljk_core.data.missing import MISSING_POLICIES
from ljk_core.data.series import TimeSeries
from ljk_core.data.sources import as_time_series
from ljk_core.data.transforms import TRANSFORMS, apply_transforms, transform_names
from ljk_core.errors import InputError, warn_all
from ljk_core.files.options import Options
from ljk_core.wording import counted

_PARAMETERS = (
    click.argument("file", required=False, metavar="[FILE|-]"),
    click.option("--example", metavar="NAME", help="A bundled series, such as nile, as FILE."),
    click.option("--column", metavar="C", help="The series' column: a name, or a position from 1."),
    click.option(
        "--transform", metavar="T", multiple=True, help=f"{', '.join(TRANSFORMS)}. Repeat to chain."
    ),
    click.option("--period", type=float, multiple=True, help="The season's length, for deseason."),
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
_EACH = (
    click.option("--each", is_flag=True, help="Take every series in the file."),
    click.option(
        "--by", metavar="C", multiple=True, help="With --each: a column that tells series apart."
    ),
)
Command = Callable[..., Any]
Several = dict[str, TimeSeries | InputError]


def series_source(command: Command) -> Command:
    """Give a command FILE, --example and the reading flags; it gets `series` and `source_name`."""
    return _with_source(command, _PARAMETERS)


def each_source(command: Command) -> Command:
    """Like `series_source`, with --each and --by, which make `series` a `Several`."""
    return _with_source(command, _PARAMETERS + _EACH)


def _with_source(command: Command, parameters: tuple[Any, ...]) -> Command:
    @functools.wraps(command)
    def with_series(*args: Any, file: str | None, example: str | None, **keywords: Any) -> Any:
        given = {field.name: keywords.pop(field.name) for field in fields(Options)}
        period = keywords.pop("period") or None
        transforms = transform_names(keywords.pop("transform"), period)
        each, by = keywords.pop("each", False), keywords.pop("by", ())
        if (file is None) == (example is None):
            raise click.UsageError("Give either a FILE (- for standard input) or --example NAME.")
        transformed = functools.partial(apply_transforms, names=transforms, period=period)
        steps = ", ".join(transforms)
        after = f", after {steps}" if steps else ""
        series: TimeSeries | Several
        if each or by:
            if file is None:
                raise click.UsageError("--each and --by are for a FILE, not --example.")
            series, name = _each_from_file(file, Options(**given), by, transformed)
            click.echo(f"Using {len(series):,} series from {name}{after}.", err=True)
        else:
            series, origin, name = (
                _from_file(file, Options(**given)) if file else _from_example(str(example), given)
            )
            series = transformed(series)
            click.echo(f"Using {counted(len(series), 'value')} from {origin}{after}.", err=True)
            warn_all(series.notes)
            series = dataclasses.replace(series, notes=())
        title = f"{name} ({steps})" if steps else name
        return command(*args, series=series, source_name=title, **keywords)

    for parameter in reversed(parameters):
        parameter(with_series)
    return with_series


def _each_from_file(
    file: str, options: Options, by: tuple[str, ...], transformed: Callable[..., TimeSeries]
) -> tuple[Several, str]:
    from ljk_core.files.reader import read_each

    found, path = read_each(file, options, by)
    for label, series in found.items():
        try:
            found[label] = series if isinstance(series, InputError) else transformed(series)
        except InputError as error:
            found[label] = error
    return found, path


def _from_file(file: str, options: Options) -> tuple[TimeSeries, str, str]:
    from ljk_core.files.reader import read

    series, path, column = read(file, options)
    name = ": ".join(str(each) for each in (Path(path).name, series.name) if each)
    return series, f"{column} of {path}", name


def _from_example(name: str, given: dict[str, Any]) -> tuple[TimeSeries, str, str]:
    from ljk_core.examples import load_example

    for keyword, value in given.items():
        if value is not None:
            raise click.UsageError(f"--{keyword.replace('_', '-')} is for a FILE, not --example.")
    return as_time_series(load_example(name), first=1), f"the example {name}", name
