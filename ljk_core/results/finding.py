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


def for_command_line(text: str, command: str = "") -> str:
    """The calls that a message suggests, as flags; of `command`, if this one cannot take them."""

    def flags(call: re.Match[str]) -> str:
        options = re.findall(r', (\w+)="?([^",]+)"?', call[2])
        method = f"{command} --method {call[1]}".lstrip()
        return " ".join([method, *(f"-o {name}={value}" for name, value in options)])

    def option(found: re.Match[str]) -> str:
        return "-o " + re.sub(r'[" ()]', "", found[0])

    text = re.sub(r"""(?:(?<=with )|(?<=or ))[a-z]+=(?:"\w+"|\([\d., ]+\)|\d)""", option, text)
    text = re.sub(r'estimate\(y, "([\w.]+)"((?:, \w+=[^,()]+)*)\)', flags, text)
    return text.replace("estimate on adjust(y).series", "add --transform adjust")
