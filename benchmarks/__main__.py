"""Run every benchmark and write docs/benchmarks.md: `make benchmarks`."""

from __future__ import annotations

import os
import platform
import re
import warnings
from importlib.metadata import version
from pathlib import Path

import ljk_core as ljk
from benchmarks import against_r, diagnostics, estimators, files, studies, tables
from benchmarks.harness import Row
from benchmarks.pages import fill, table
from r_bridge.rscript import versions


def main() -> None:
    warnings.simplefilter("ignore", ljk.LjkWarning)
    rows = []
    # R comes last: once it is embedded, child processes inherit its library path.
    for module in (estimators, tables, diagnostics, studies, files, against_r):
        rows += [_cells(row) for row in module.measure()]
        print(table(rows), end="\n\n", flush=True)
    fill("benchmarks.md", results=f"{table(rows)}\n\n{_machine()}")


def _cells(row: Row) -> dict[str, str]:
    unit = row.unit if row.unit == "x" else f" {row.unit}"
    return {
        "task": row.task,
        "against": row.against,
        "measured": f"{row.value:.3g}{unit}",
        "target": f"{row.limit:.3g}{unit}",
        "met": "yes" if row.value <= row.limit else "**no**",
    }


def _machine() -> str:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    software = {"Python": platform.python_version()}
    software |= {name: version(name) for name in ("numpy", "scipy", "numba", "pandas", "pyelw")}
    software |= versions("fracdiff", "arfima")
    listed = ", ".join(f"{name} {number}" for name, number in software.items())
    return (
        f"Measured on {os.cpu_count()} cores ({(names or [platform.machine()])[0]}) with {listed}."
    )


if __name__ == "__main__":
    main()
