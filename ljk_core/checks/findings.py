"""Which of a series' troubles move a given estimate, put into words.

A trouble is reported if taking it out of the series, and running the same method again, moves
the estimate.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Container
from typing import TYPE_CHECKING, Any

import numpy as np

from ljk_core.adjustment.terms import Term
from ljk_core.adjustment.wording import describe
from ljk_core.checks.advice import advice_on_residuals, advice_on_term, other_method
from ljk_core.checks.examination import Examination
from ljk_core.data.arrays import Array
from ljk_core.data.series import TimeSeries
from ljk_core.errors import LjkError, quietly
from ljk_core.numerics.spectrum.bandwidth import ALPHA, power_bandwidth
from ljk_core.numerics.spectrum.local_whittle import local_whittle_d
from ljk_core.numerics.spectrum.periodogram import periodogram
from ljk_core.plugins.calls import find_estimator, run
from ljk_core.plugins.entries import Estimator
from ljk_core.plugins.options import takes_option
from ljk_core.results.estimate import Estimate
from ljk_core.results.finding import KINDS, Finding, Kind
from ljk_core.wording import p_text

if TYPE_CHECKING:
    from ljk_core.results.fitted import ArfimaFit

FEWEST_VALUES = 32
# A move counts from half a standard error, but is kept between these.
_SMALLEST_MOVE, _LARGE_MOVE = 0.01, 0.05
# A term that is not certain is mentioned from this probability on, if it moves d twice as far.
_LIKELY = 0.5
_WHITENESS_LEVEL = 0.01


def findings_for(
    series: TimeSeries,
    fit: Estimate,
    estimator: Estimator | None = None,
    examination: Examination | None = None,
) -> list[Finding]:
    """The findings on `fit`, an estimate of `series`. By default the method is found by name."""
    estimator = estimator or _registered(fit.method)
    if estimator is not None and estimator.gaps:
        series = series.on_calendar()
    allowed: set[str] = set(estimator.allows_for if estimator else ())
    if np.count_nonzero(~np.isnan(series.values)) < FEWEST_VALUES or allowed >= set(KINDS[:-1]):
        return []
    # What a fitted model's own regressors explain is no trouble to it.
    explained = 0.0 if fit.fitted_model is None else fit.fitted_model.regression_mean
    if np.ptp(explained) or examination is None or examination.values.size != len(series):
        examination = Examination(series.values - explained, series.timeline)
    trial = _Trial(series, fit, estimator, examination)
    findings = _on_terms(trial, allowed) or _on_doubtful_terms(trial, allowed)
    if fit.fitted_model is None:
        return findings + _on_short_run(trial, allowed)
    return (
        findings
        + _on_residuals(trial, fit.fitted_model)
        + _on_short_run(trial, allowed | {"short_memory"})
    )


def _registered(name: str) -> Estimator | None:
    try:
        return find_estimator(name)
    except LjkError:
        return None


class _Trial:
    """The same method, on the series with parts taken out."""

    def __init__(
        self, series: TimeSeries, fit: Estimate, estimator: Estimator | None, seen: Examination
    ) -> None:
        self.series, self.fit, self.estimator, self.seen = series, fit, estimator, seen
        half = _LARGE_MOVE if math.isnan(fit.std_err) else fit.std_err / 2
        self.notable = min(max(half, _SMALLEST_MOVE), _LARGE_MOVE)
        # What has been taken out so far, and the estimate without it.
        self.removed: Array | float = 0.0
        self.d = fit.d

    def d_without(self, removed: Array) -> float:
        if self.estimator is not None:
            options = {
                # A copy, so that looking at a result does not advance the user's random numbers.
                name: copy.deepcopy(value) if isinstance(value, np.random.Generator) else value
                for name, value in self.fit.options.items()
                if takes_option(self.estimator, name)
            }
            values = self.series.values - removed
            try:
                with quietly():
                    return run(self.estimator, values, options, self.series.timeline).d
            except LjkError:
                pass
        # The method is out of reach, as after unpickling, so a standard one shows the move.
        return self.fit.d + self.rough_d(removed) - self.rough_d(0.0)

    def advice(self, kind: str, terms: list[Term]) -> str:
        return advice_on_term(kind, terms, self.fit, self.estimator)

    def rough_d(self, removed: Array | float) -> float:
        values = self.seen.values - removed
        values = values[~np.isnan(values)]
        try:
            return float(local_whittle_d(periodogram(values, power_bandwidth(values.size, ALPHA))))
        except LjkError:
            return math.nan


def _on_terms(trial: _Trial, allowed: set[str]) -> list[Finding]:
    found = trial.seen.found
    parts = {kind: part for kind, part in found.components.items() if kind not in allowed}
    if not parts:
        return []
    trial.removed = total = np.sum([*parts.values()], axis=0)
    trial.d = trial.d_without(total)
    if abs(trial.d - trial.fit.d) <= trial.notable:
        return []
    seen = _described(trial, found.terms, parts)
    without = "Without that" if len(seen) == 1 else "With all that was found taken out"
    move = _move(without, trial.fit.d, trial.d)
    return [
        Finding(kind, f"The series has {text}. {move} {trial.advice(kind, found.terms)}")
        for kind, text in seen.items()
    ]


def _on_doubtful_terms(trial: _Trial, allowed: set[str]) -> list[Finding]:
    found = trial.seen.found
    likely = [
        kind
        for kind in found.suspected_components
        if kind not in allowed and found.chances.get(kind, _LIKELY) >= _LIKELY
    ]
    if not likely:
        return []
    kind = max(likely, key=lambda each: found.chances.get(each, 0))
    d = trial.d_without(trial.removed + found.suspected_components[kind])
    if not abs(d - trial.fit.d) > 2 * trial.notable:
        return []
    (text,) = _described(trial, found.suspected, [kind]).values()
    rival = "heavy tails" if kind == "outlier" else "memory"
    seen = f"The series may have {text}, which the data cannot tell from {rival}."
    remedy = trial.advice(kind, found.suspected)
    return [Finding(kind, f"{seen} {_move('Without that', trial.fit.d, d)} {remedy}".strip())]


def _described(trial: _Trial, terms: list[Term], kinds: Container[str]) -> dict[Any, str]:
    return describe([each for each in terms if each.kind in kinds], trial.series.timeline)


def _on_short_run(trial: _Trial, allowed: set[str]) -> list[Finding]:
    if allowed >= {"short_memory", "noise"} or (short_run := trial.seen.short_run) is None:
        return []
    if short_run.evidence <= 0 or short_run.kind in allowed:
        return []
    adjusted = trial.seen.found.adjusted
    d = trial.d_without(trial.removed + adjusted - short_run.removed_from(adjusted))
    if not abs(d - trial.d) > trial.notable:
        return []
    kind: Kind = "noise" if short_run.kind == "noise" else "short_memory"
    if kind == "noise":
        seen = "The spectrum levels off at higher frequencies, as it does when noise is added."
    else:
        seen = (
            "Short memory (dependence between nearby values) bends the spectrum in the band used."
        )
    without = "With that filtered out" + (
        " of the adjusted series" if np.any(trial.removed) else ""
    )
    remedy = other_method(trial.fit, "Use", kind)
    return [Finding(kind, f"{seen} {_move(without, trial.d, d)} {remedy}".strip())]


def _on_residuals(trial: _Trial, model: ArfimaFit) -> list[Finding]:
    fit, test = trial.fit, model.ljung_box
    if not test.p_value < _WHITENESS_LEVEL:
        return []
    p = p_text(test.p_value)
    message = (
        f"The residuals are still correlated (Ljung-Box, {test.lags} lags, {p}), so "
        f"order {model.order} has not whitened them."
    )
    if "d" in model.estimated:
        message += (
            " d takes up what the model leaves out, so it may be off by far more than its "
            "standard error."
        )
    short_run = trial.seen.short_run
    if (
        short_run is not None
        and short_run.evidence > 0
        and abs(short_run.d - fit.d) > trial.notable
    ):
        message += f" With the short run modelled otherwise, it is about {short_run.d:.2f}."
    return [Finding("residuals", f"{message} {advice_on_residuals(fit)}")]


def _move(without: str, before: float, after: float) -> str:
    if math.isnan(after):
        return f"{without}, nothing random is left, so d = {before:.2f} says nothing of memory."
    return f"{without}, this method gives d = {after:.2f} instead of {before:.2f}."
