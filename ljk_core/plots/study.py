"""The plot of a study's bias and RMSE."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ljk_core.data.arrays import Array

_MOST_NAMED_DESIGNS = 150
_TITLE_WIDTH = 64


def study_figure(
    designs: Sequence[str], labels: Sequence[str], statistics: Mapping[str, Array]
) -> Figure:
    """One panel for each statistic, given as an array of designs by estimators."""
    titles = [textwrap.wrap(each, _TITLE_WIDTH, max_lines=3) for each in designs]
    row_height = max(min(0.14 + 0.025 * len(labels), 0.4), 0.14 * max(map(len, titles)))
    height = 1.6 + row_height * min(len(designs), _MOST_NAMED_DESIGNS) + 0.05 * len(labels)
    figure = Figure(figsize=(11, max(height, 3)), layout="constrained")
    panels = figure.subplots(1, len(statistics), sharey=True)
    rows = np.arange(len(designs))
    offsets = (np.arange(len(labels)) - (len(labels) - 1) / 2) * 0.7 / len(labels)
    for panel, (name, values) in zip(panels, statistics.items(), strict=True):
        for row in rows[::2]:
            panel.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0)
        panel.axvline(0, color="0.4", linewidth=0.8)
        colours = itertools.cycle(colormaps["tab10"](range(10)))
        handles = [
            panel.plot(column, rows + offset, marker, color=colour, markersize=4)[0]
            for column, offset, colour, marker in zip(
                values.T, offsets, colours, itertools.cycle("os^vD<>"), strict=False
            )
        ]
        panel.set(xlabel=name, ylim=(len(designs) - 0.5, -0.5))
        panel.grid(axis="x", alpha=0.3)
        panel.tick_params(labeltop=len(designs) > 20)
    if len(designs) <= _MOST_NAMED_DESIGNS:
        panels[0].set_yticks(
            rows, ["\n".join(each) for each in titles], fontsize=8, parse_math=False
        )
    # Labels are set afterwards, because a legend hides those that begin with an underscore.
    legend = figure.legend(
        handles, ["label"] * len(labels), loc="outside upper center", ncols=4, frameon=False
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    return figure
