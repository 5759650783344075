"""A reason to doubt an estimate."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

Kind = Literal["trend", "season", "shift", "outlier", "short_memory", "noise", "residuals"]
KINDS: tuple[str, ...] = get_args(Kind)


@dataclass(frozen=True)
class Finding:
    """One of `Estimate.checks`.

    Attributes:
        kind: What sort of trouble it is.
        message: What was seen, what it does to d, and what to run.
    """

    kind: Kind
    message: str

    def __str__(self) -> str:
        return f"Check ({self.kind.replace('_', ' ')}): {self.message}"


def as_text(findings: Iterable[Finding]) -> str:
    """For one cell of a table. The kinds come first, because a narrow column shows little else."""
    findings = list(findings)
    kinds = ", ".join(each.kind for each in findings)
    return kinds and f"{kinds}: {' '.join(each.message for each in findings)}"


def for_command_line(text: str) -> str:
    """The calls that a message suggests, as flags."""

    def flags(call: re.Match[str]) -> str:
        options = re.findall(r', (\w+)="?([^",]+)"?', call[2])
        return " ".join([f"--method {call[1]}", *(f"-o {name}={value}" for name, value in options)])

    text = re.sub(r'estimate\(y, "([\w.]+)"((?:, \w+=[^,()]+)*)\)', flags, text)
    return text.replace("estimate on adjust(y).series", "add --transform adjust")
