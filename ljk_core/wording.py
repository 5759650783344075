"""Pieces of messages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

MOST_LISTED = 5


def remedy(keyword: str, value: object) -> str:
    """An option as both the command line and Python spell it."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({keyword}={value})"
    typed = str(value) if str(value).replace("-", "").replace("_", "").isalnum() else repr(value)
    return f"--{flag} {typed} ({keyword}={value!r})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(
    items: Sequence[Any] | np.ndarray, most: int = MOST_LISTED, spell: Callable[[Any], str] = str
) -> str:
    shown = ", ".join(spell(item) for item in items[:most])
    return shown + (f" and {len(items) - most:,} more" if len(items) > most else "")


def on_lines(lines: Sequence[int] | np.ndarray) -> str:
    return f"line{'' if len(lines) == 1 else 's'} {listed(np.sort(lines))}"


def quoted(cell: object) -> str:
    text = str(cell).strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def label_text(label: object) -> str:
    """A date without its midnight, or a decimal year without its rounding error."""
    return f"{label:.7g}" if isinstance(label, float) else str(label).removesuffix(" 00:00:00")
