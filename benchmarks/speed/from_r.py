"""What calling ljk from R costs over the same call in Python."""

from __future__ import annotations

import tempfile
from pathlib import Path

from benchmarks.harness import Row
from r_bridge.installing import install
from r_bridge.rscript import run_program

# Both sides are timed in one process and in turns, so that they meet the same machine.
_SCRIPT = """
library(ljk, lib.loc = commandArgs(TRUE)[1])
n <- as.numeric(commandArgs(TRUE)[2])
calls <- as.numeric(commandArgs(TRUE)[3])
y <- ljk_simulate(n, 0.25, seed = 1)
reticulate::py_run_string(sprintf("
import ljk_core
y = ljk_core.Arfima(0.25).simulate(%.0f, seed=1)
def loop():
    for _ in range(%.0f):
        ljk_core.estimate(y)", n, calls))
in_python <- reticulate::py$loop
in_r <- function() for (i in seq_len(calls)) ljk_estimate(y)
cpu <- function(loop) sum(system.time(loop(), gcFirst = FALSE)[1:2])
times <- replicate(15, c(cpu(in_r), cpu(in_python)))
cat(1000 * (min(times[1, ]) - min(times[2, ])) / calls)
"""


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        library, script = install(Path(folder, "library")), Path(folder, "timing.R")
        script.write_text(_SCRIPT, encoding="utf-8")
        rows = []
        for n, calls, limit in ((200, 200, 1), (10**6, 1, 100)):
            result = run_program("Rscript", str(script), str(library), str(n), str(calls))
            result.check_returncode()
            task = f"jackknife from R, n = {n:,}"
            rows.append(Row(task, "extra time over Python", float(result.stdout), limit, "ms"))
    return rows
