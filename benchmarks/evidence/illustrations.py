"""Draw the figures and run the tutorial into its page.

Run it as `python -m benchmarks.evidence.illustrations`.
"""

from __future__ import annotations

import io
import re
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

import ljk_core as ljk
from benchmarks.pages import ROOT
from ljk_core.plots.canvas import BLUE, axes

DOCS = ROOT / "docs"
_STEP = re.compile(r"(```python\n(.*?)```\n\n```text\n).*?(```)", re.S)


def tutorial_with_output(folder: Path) -> str:
    """The page with what each block prints underneath it. Its plots are saved in `folder`."""
    names: dict[str, Any] = {}

    def run(step: re.Match[str]) -> str:
        with redirect_stdout(io.StringIO()) as printed:
            exec(step[2], names)
        return step[1] + re.sub(r" +\n", "\n", printed.getvalue()) + step[3]

    with chdir(folder), matplotlib.rc_context({"figure.figsize": (8, 3.4), "backend": "agg"}):
        return _STEP.sub(run, (DOCS / "tutorial.md").read_text(encoding="utf-8"))


def _nile() -> Figure:
    nile, figure = ljk.load_example("nile"), Figure(figsize=(10, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    ljk.plot_periodogram(nile, ax=left).set_title("Nile minima, 622 to 1284")
    ljk.plot_comparison(ljk.compare(nile), ax=right).set_title("The methods side by side")
    return figure


def _memory() -> Figure:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    kinds = {0: "no memory", 0.25: "long memory", 0.45: "strong long memory", 1: "a random walk"}
    for ax, (d, kind) in zip(figure.subplots(2, 2, sharex=True).flat, kinds.items(), strict=True):
        axes(ax).plot(ljk.Arfima(d).simulate(600, seed=4), color=BLUE, linewidth=0.6)
        ax.set(title=f"d = {d}: {kind}", yticks=[])
    return figure


if __name__ == "__main__":
    warnings.simplefilter("ignore", ljk.LjkWarning)
    _nile().savefig(DOCS / "nile.png", dpi=100)
    _memory().savefig(DOCS / "memory.png", dpi=100)
    (DOCS / "tutorial.md").write_text(tutorial_with_output(DOCS), encoding="utf-8")
