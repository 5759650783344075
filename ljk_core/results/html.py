"""Results as a notebook shows them. Every piece of text is escaped."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from ljk_core.results.text import format_cell


def html_report(
    title: str, tables: Iterable[Mapping[str, Sequence[Any]] | None], paragraphs: Iterable[str]
) -> str:
    parts = [f"<p><strong>{escape(title)}</strong></p>"]
    parts += [_table(each) for each in tables if each]
    parts += [f"<p>{escape(each)}</p>" for each in paragraphs if each]
    # The classes keep Jupyter from reading dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(columns: Mapping[str, Sequence[Any]]) -> str:
    head = "".join(f"<th>{escape(str(each))}</th>" for each in columns)
    rows = (
        "<tr>" + "".join(f"<td>{escape(format_cell(each))}</td>" for each in row) + "</tr>"
        for row in zip(*columns.values(), strict=True)
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
