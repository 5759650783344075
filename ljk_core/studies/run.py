"""Run a study, or resume it."""

from __future__ import annotations

import os
import tempfile
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ljk_core
from ljk_core.errors import DataWarning, InputError, Note, warn_all
from ljk_core.parallel import as_jobs
from ljk_core.plugins.shipping import Outfit, why_serial
from ljk_core.studies import workers
from ljk_core.studies.folder import Folder, open_folder
from ljk_core.studies.parsing import SpecSource, parse_spec
from ljk_core.studies.progress import progress_display
from ljk_core.studies.reports import write_reports
from ljk_core.studies.summary import Summary, summarize

if TYPE_CHECKING:
    import pandas as pd


def run_study(
    spec: SpecSource,
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    replications: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Run a Monte Carlo study and return its summary, one row for each design and estimator.

    Args:
        spec: A TOML file, the name of a bundled spec, or a dict of the same shape.
        out: The folder for results; running again resumes. Without it nothing is kept.
        jobs: The number of local processes; by default, one for each core.
        scheduler: The address of a Dask scheduler to use instead.
        replications: Overrides the spec's count.
        progress: Whether to show progress on standard error.
    """
    import pandas as pd

    settings: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "replications": replications}
    return pd.DataFrame(conduct(spec, out, progress=progress, **settings).rows)


def conduct(
    source: SpecSource,
    out: str | os.PathLike[str] | None,
    *,
    jobs: int | None,
    scheduler: str | None,
    replications: int | None,
    progress: bool,
) -> Summary:
    if jobs is not None and scheduler is not None:
        raise InputError("Give jobs or a scheduler, not both: a cluster has its own workers.")
    jobs = as_jobs(jobs)
    spec = parse_spec(source, replications)
    with (
        tempfile.TemporaryDirectory() as scratch,
        open_folder(Path(out or scratch), spec) as folder,
    ):
        _finish_chunks(folder, jobs, scheduler, progress)
        summary = summarize(folder)
        if out:
            write_reports(summary, folder.path)
    if summary.failures:
        count, first = sum(each["count"] for each in summary.failures), summary.failures[0]
        warn_all(
            [
                f"{count:,} estimates failed; they are counted under failures and left out of "
                f"bias and RMSE. The first, of {first['label']}: {first['reason']}"
                + (" failures.csv lists every reason." if out else "")
            ]
        )
    return summary


def _finish_chunks(folder: Folder, jobs: int, scheduler: str | None, progress: bool) -> None:
    spec, left, chunks_left, damaged = folder.spec, 0, 0, 0
    for task in folder.tasks():
        if folder.read(task) is None:
            left, chunks_left = left + task.count, chunks_left + 1
            damaged += folder.has_file(task)
    if not left:
        return
    if damaged:
        warn_all([Note(f"{damaged} damaged chunk(s) will be computed again.", DataWarning)])
    if folder.started_with != ljk_core.__version__:
        warn_all(
            [f"ljk {folder.started_with} began this study; {ljk_core.__version__} finishes it."]
        )

    tasks = (task for task in folder.tasks() if folder.read(task) is None)
    wants_workers = scheduler is not None or min(jobs, chunks_left) > 1
    entries = spec.named_entries()
    if wants_workers and (reason := why_serial(entries)):
        warn_all([f"{reason}, so the study runs serially in this process."])
        wants_workers = False
    if not wants_workers:
        results = workers.run_here(tasks)
    elif scheduler is None:
        results = workers.run_in_processes(tasks, Outfit.pack(entries), min(jobs, chunks_left))
    else:
        results = workers.run_on_cluster(tasks, Outfit.pack(entries), scheduler)
    total = spec.replications * len(spec.designs)
    with closing(results), progress_display(total, total - left, progress) as advance:
        for task, tallies in results:
            folder.write(task, tallies)
            advance(task.count)
