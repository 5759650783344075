"""The --plot flag."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import click

from ljk_core.cli.shell import chatter_to_stderr
from ljk_core.errors import InputError, quietly
from ljk_core.runtime.writing import whole_file

plot_option = click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="PNG",
    help="Save a plot; .pdf and .svg work too.",
)


def series_plots() -> ModuleType:
    """Loaded only when a plot is drawn, because matplotlib is slow to import."""
    return import_module("ljk_core.plots.series")


def save_plot(path: Path | None, title: str, draw: Callable[[Any], object]) -> None:
    """Call `draw(ax)` and save the figure, if a path was given."""
    if path is None:
        return
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    ax = figure.subplots()
    # The command has given the notes on this series already.
    with chatter_to_stderr(), quietly():
        draw(ax)
    ax.set_title(title, parse_math=False)
    with whole_file(path) as temporary:
        try:
            figure.savefig(temporary, dpi=150, format=path.suffix[1:] or "png")
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(
                f"Cannot save the plot as {path}: {reason}. Choose another path."
            ) from error
