"""Running the parts of a table here, or in worker processes where that pays."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import closing

import numpy as np

from ljk_core.errors import InputError, warn_all
from ljk_core.parallel import as_jobs, in_processes
from ljk_core.plugins.calls import find_estimator
from ljk_core.plugins.shipping import Outfit, entries_named, pickled, why_serial
from ljk_core.progress import counting
from ljk_core.tables.ledger import Ledger
from ljk_core.tables.work import Part, Work

# Workers take a second or two to start and load the method.
_SECONDS_WORTH_WORKERS = 5.0


def fill(ledger: Ledger, work: Work, parts: Iterable[Part], jobs: int | None, noun: str) -> None:
    """Estimate every part. An error that all the series share is the call's, and is raised."""
    attempted, size = 0, ledger.n.size
    errors: list[str] = []
    with (
        counting(noun.capitalize(), size) as advance,
        closing(_results(work, iter(parts), size, jobs)) as results,  # type: ignore[type-var]
    ):
        for part, result in results:
            ledger.take_in(part.positions, result)
            attempted += part.positions.size
            errors += result.errors.values()
            advance(part.positions.size)
    if len(errors) == attempted and len(set(errors)) == 1:
        raise InputError(errors[0])


def _results(
    work: Work, parts: Iterator[Part], remaining: int, jobs: int | None
) -> Iterator[tuple[Part, Ledger]]:
    if jobs is not None and as_jobs(jobs) > 1:
        if not (obstacle := _obstacle(work)):
            yield from _in_workers(work, parts, as_jobs(jobs))
            return
        warn_all([f"{obstacle}, so the work runs in this process."])
    # The first part pays for imports, so it takes two to tell the pace.
    paces, may_spread = [0.0], jobs is None
    for part in parts:
        start = time.perf_counter()
        yield part, work(part)
        remaining -= part.positions.size
        paces = [paces[-1], (time.perf_counter() - start) / part.positions.size]
        if may_spread and min(paces) * remaining > _SECONDS_WORTH_WORKERS:
            may_spread = False
            if as_jobs(None) > 1 and not _obstacle(work):
                left = math.ceil(remaining / part.positions.size)
                yield from _in_workers(work, parts, min(as_jobs(None), left))


def _in_workers(work: Work, parts: Iterator[Part], jobs: int) -> Iterator[tuple[Part, Ledger]]:
    return in_processes(work, parts, Outfit.pack(entries_named(work.method, work.options)), jobs)


def _obstacle(work: Work) -> str | None:
    if any(isinstance(each, np.random.Generator) for each in work.options.values()):
        return "A Generator as the seed cannot be shared among workers"
    if reason := why_serial([find_estimator(work.method), *entries_named(work.options)]):
        return reason
    return None if pickled(work) else "The method or an option cannot be sent to workers"
