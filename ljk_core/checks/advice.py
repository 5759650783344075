"""What to run next, given a finding."""

from __future__ import annotations

from collections.abc import Container

from ljk_core.adjustment.terms import Term
from ljk_core.plugins.entries import Estimator
from ljk_core.plugins.options import declared_options
from ljk_core.plugins.registry import registry
from ljk_core.results.estimate import Estimate

_DUMMIES = {"shift": "a step dummy for each shift", "outlier": "a dummy for each outlier"}
_TRENDS = {1: 'trend="linear"', 2: 'trend="quadratic"'}


def advice(kind: str) -> str:
    ways = [_best_method(kind, "Use")]
    if kind not in ("short_memory", "noise"):
        ways.append("estimate on adjust(y).series")
    text = ", or ".join(filter(None, ways))
    return text and f"{text[0].upper()}{text[1:]}."


def advice_on_term(kind: str, terms: list[Term], fit: Estimate, estimator: Estimator | None) -> str:
    """A model that can hold the term is told to, so that it keeps its regressors and forecasts."""
    if fit.fitted_model is None or estimator is None:
        return advice(kind)
    change = _change_of_model(kind, terms, declared_options(estimator))
    if not change or fit.options.get(kind) is not None:
        return advice(kind)
    return f"Fit it again with {change}. {other_method(fit, 'Or use', kind)}".strip()


def advice_on_residuals(fit: Estimate) -> str:
    is_chosen = fit.fitted_model is not None and fit.fitted_model.bic_by_order
    larger = "Try a larger order." if is_chosen else 'Try a larger order, or order="auto".'
    return f"{larger} {other_method(fit, 'Or use')}".strip()


def other_method(fit: Estimate, verb: str, kind: str = "short_memory") -> str:
    """The method that allows for this, which knows nothing of the fit's regressors."""
    text = _best_method(kind, verb)
    if text and fit.options.get("exog") is not None:
        return f"{text} on the series less the regressors' effect."
    return text and f"{text}."


def _best_method(kind: str, verb: str) -> str:
    """The registered method that allows for this and for most else."""
    able = [each for each in registry().estimators() if kind in each.allows_for]
    best = max(able, key=lambda each: len(each.allows_for), default=None)
    return f'{verb} estimate(y, "{best.name}")' if best else ""


def _change_of_model(kind: str, terms: list[Term], offered: Container[str]) -> str:
    own = [each for each in terms if each.kind == kind]
    if kind in _DUMMIES:
        return f"{_DUMMIES[kind]} among the regressors" if "exog" in offered else ""
    if kind not in offered or not own:
        return ""
    if own[0].bends:
        return "a ramp from each change of slope among the regressors" if "exog" in offered else ""
    if own[0].period is not None:
        return f"season={own[0].period:.5g}" if "season" in offered else ""
    if kind == "trend":
        return _TRENDS.get(own[0].parts, "")
    periods = ", ".join(f"{each.at:.5g}" for each in own)
    return f"season={periods}" if len(own) == 1 else f"season=({periods})"
