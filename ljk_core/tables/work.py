"""Estimating many series of one length: in a batch if the method can, else one by one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.data.dates.timeline import Timeline
from ljk_core.data.series import TimeSeries
from ljk_core.errors import LjkError, RangeWarning, category_of, quietly
from ljk_core.estimation import BATCH_VALUES, Method, estimate_prepared, range_note
from ljk_core.numerics.model.simulation import batches
from ljk_core.plugins.calls import find_estimator, run, run_vectorized
from ljk_core.plugins.options import resolve_options
from ljk_core.plugins.shipping import WorkerError
from ljk_core.results.batch import Batch
from ljk_core.results.finding import as_text
from ljk_core.runtime.parallel import doing
from ljk_core.runtime.progress import progress
from ljk_core.tables.ledger import Ledger

# Small enough to share slow work evenly among processes, and to show its progress.
_SINGLES_AT_ONCE, _SINGLE_VALUES = 8, 2**14


class Part(NamedTuple):
    """Rows of the table, and their series: as an array if it can be batched, or with dates."""

    positions: np.ndarray
    series: Array | list[TimeSeries]
    # Where each series has regressors of its own.
    exog: list[Any] | None = None


@dataclass(frozen=True)
class Work:
    """A method and its options. It goes to workers by name, where they have their own copy."""

    method: Method
    options: Mapping[str, Any]
    checks: bool = False

    def __post_init__(self) -> None:
        resolve_options(find_estimator(self.method), self.options)

    def parts(
        self,
        positions: np.ndarray,
        length: int,
        rows: Callable[[slice], Array] | None,
        series: Callable[[int], TimeSeries],
    ) -> Iterator[Part]:
        """Cut equally long series into parts. `rows` gives them bare, if they have no gaps."""
        estimator = find_estimator(self.method)
        rows = None if estimator.dated or self.checks or "exog" in self.options else rows
        in_batches = rows is not None and estimator.vectorized is not None
        values = BATCH_VALUES if in_batches else min(_SINGLE_VALUES, _SINGLES_AT_ONCE * length)
        for part in batches(positions.size, length, values):
            members = range(part.start, part.stop)
            yield Part(positions[part], rows(part) if rows else [*map(series, members)])

    def __call__(self, part: Part) -> Ledger:
        estimator, ledger = find_estimator(self.method), Ledger(part.positions.size)
        doing(f"the estimator {estimator.name!r}")
        with quietly():
            if isinstance(part.series, list):
                members = part.series
            elif (batch := self._batch(part.series)) is not None:
                return _from_batch(batch, part.series.shape[1])
            else:
                members = [TimeSeries(row, Timeline(row.size)) for row in part.series]
            for position, series in enumerate(progress(members, estimator.name)):
                own = {} if part.exog is None else {"exog": part.exog[position]}
                try:
                    fit = estimate_prepared(series, estimator, {**self.options, **own})
                    ledger.record(position, fit)
                    if self.checks:
                        ledger.checks[position] = as_text(fit.checks)
                except WorkerError:
                    raise
                except LjkError as error:
                    ledger.errors[position], ledger.n[position] = str(error), len(series)
        return ledger

    def _batch(self, rows: Array) -> Batch | None:
        """None if the rows must go one by one, to keep their intervals or find the bad one."""
        estimator = find_estimator(self.method)
        try:
            result = run_vectorized(estimator, rows, self.options)
            if isinstance(result, Batch):
                result.interval()
            elif result is not None:
                has_interval = math.isfinite(run(estimator, rows[0].copy(), self.options).std_err)
                return None if has_interval else Batch(result)
        except LjkError:
            return None
        return result


def _from_batch(batch: Batch, length: int) -> Ledger:
    ledger, outside = Ledger(batch.d.size), np.abs(batch.d) >= 0.5
    ledger.numbers[:], ledger.n[:] = (batch.d, batch.std_err, *batch.interval()), length
    for note, rows in batch.notes:
        ledger.note(np.flatnonzero(rows).tolist(), [note])
        if category_of(note) is RangeWarning:
            outside &= ~rows
    for position in np.flatnonzero(outside).tolist():
        ledger.note([position], [range_note(float(batch.d[position]))])
    return ledger
