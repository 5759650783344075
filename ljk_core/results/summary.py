"""An estimate as a reader sees it, in text or in a notebook."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ljk_core.results.html import html_report
from ljk_core.results.text import format_pairs, format_table, wrap, wrap_notes

if TYPE_CHECKING:
    from ljk_core.results.estimate import Estimate


def summary_text(fit: Estimate, level: float, checks: bool) -> str:
    sections = [
        _title(fit),
        "\n".join(f"  {name:<16}{value}" for name, value in _headline(fit, level).items()),
        "\n".join(map(wrap, fit.remarks)),
        format_table(fit.table, indent=2) if fit.table else "",
        wrap(_residual_test(fit)),
        "\n".join(_settings(fit)),
        wrap_notes(fit.notes),
        "\n".join(wrap(str(each)) for each in (fit.checks if checks else ())),
    ]
    return "\n\n".join(filter(None, sections))


def summary_html(fit: Estimate) -> str:
    headline = {name: [value] for name, value in _headline(fit, 0.95).items()}
    notes = [f"Note: {each}" for each in fit.notes]
    paragraphs = [*fit.remarks, _residual_test(fit), *_settings(fit), *notes, *map(str, fit.checks)]
    return html_report(_title(fit), [headline, fit.table], paragraphs)


def _title(fit: Estimate) -> str:
    return f"Long-memory parameter d by {fit.method}, n = {fit.n}"


def _headline(fit: Estimate, level: float) -> dict[str, str]:
    low, high = fit.conf_int(level)
    return {
        "d": f"{fit.d:.4f}",
        "standard error": "none" if math.isnan(fit.std_err) else f"{fit.std_err:.4f}",
        f"{100 * level:g}% interval": "none" if math.isnan(low) else f"[{low:.4f}, {high:.4f}]",
        "Hurst exponent": f"{fit.hurst:.4f}",
    }


def _residual_test(fit: Estimate) -> str:
    return "" if fit.fitted_model is None else fit.fitted_model.residual_test_text()


def _settings(fit: Estimate) -> list[str]:
    """The options and simple details that played a part, and that the table does not show."""
    options = {name: value for name, value in fit.options.items() if name not in fit.unused}
    elsewhere = [*fit.options, *fit.unused, *(next(iter(fit.table.values())) if fit.table else ())]
    facts = {
        name: value
        for name, value in fit.details.items()
        if isinstance(value, str | int | float) and name not in elsewhere
    }
    return list(filter(None, [format_pairs("Options", options), format_pairs("Details", facts)]))
