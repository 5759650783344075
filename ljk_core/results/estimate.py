"""What an estimator returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, is_dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from ljk_core.arguments import as_number
from ljk_core.data.arrays import Array
from ljk_core.results.text import format_pairs, format_table, format_value, wrap_notes


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """An estimate of d.

    A plugin gives `d` and whatever else it has; ljk fills in `method`, `n` and `options`.

    Attributes:
        d: The estimate.
        std_err: Its standard error; NaN where none is valid.
        method: The estimator's name.
        n: The length of the series.
        options: The options as resolved, defaults filled in.
        details: What else the method found.
        notes: What the user should know; each is also raised as a warning.
        table: Columns, by heading, for `summary` to print.
        quantiles: Rising probabilities and the values of d at them. If given, intervals are
            read from these instead of being d plus or minus a multiple of `std_err`.
    """

    d: float
    std_err: float = math.nan
    method: str = ""
    n: int = 0
    options: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    table: Mapping[str, Sequence[Any]] | None = None
    quantiles: tuple[Array, Array] | None = None

    def conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """The equal-tailed interval (low, high); NaN where the method has none."""
        level = as_number("level", level, 0, 1)
        if self.quantiles is None:
            margin = normal_multiplier(level) * self.std_err
            return self.d - margin, self.d + margin
        low, high = np.interp([(1 - level) / 2, (1 + level) / 2], *self.quantiles)
        return float(low), float(high)

    def summary(self, level: float = 0.95) -> str:
        """The result as text for a report."""
        low, high = self.conf_int(level)
        headline = {
            "d": f"{self.d:.4f}",
            "standard error": "none" if math.isnan(self.std_err) else f"{self.std_err:.4f}",
            f"{100 * level:g}% interval": "none" if math.isnan(low) else f"[{low:.4f}, {high:.4f}]",
        }
        facts = {
            name: value
            for name, value in self.details.items()
            if isinstance(value, str | int | float)
            and name not in self.options
            and name not in _named_in(self.table)
        }
        sections = [
            f"Long-memory parameter d by {self.method}, n = {self.n}",
            "\n".join(f"  {name:<16}{value}" for name, value in headline.items()),
            format_table(self.table, indent=2) if self.table else "",
            "\n".join(
                filter(
                    None, [format_pairs("Options", self.options), format_pairs("Details", facts)]
                )
            ),
            wrap_notes(self.notes),
        ]
        return "\n\n".join(filter(None, sections))

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON; what is not a finite number becomes None."""
        return to_plain(
            {
                "d": self.d,
                "std_err": self.std_err,
                "conf_int": self.conf_int(),
                "method": self.method,
                "n": self.n,
                "options": self.options,
                "details": self.details,
                "notes": self.notes,
            }
        )

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return (
            f"Estimate(d={format_value(self.d)}, std_err={format_value(self.std_err)}, "
            f"method={self.method!r}, n={self.n})"
        )


@dataclass(frozen=True)
class Batch:
    """Estimates for many series, with intervals that are computed only if someone asks."""

    d: Array
    interval: Callable[[float], tuple[Array, Array]]
    # Each note, with the number of series it applies to.
    notes: list[tuple[str, int]] = field(default_factory=list)

    @classmethod
    def normal(
        cls,
        d: Array,
        std_err: Callable[[], Array | float],
        notes: Sequence[tuple[str, int]] = (),
    ) -> Batch:
        def interval(level: float) -> tuple[Array, Array]:
            margin = normal_multiplier(level) * std_err()
            return d - margin, d + margin

        return cls(d, interval, [(note, count) for note, count in notes if count])


def normal_multiplier(level: float) -> float:
    return float(ndtri((1 + level) / 2))


def to_plain(value: Any) -> Any:
    """Lists, dicts, text, numbers and None only."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, Mapping):
        return {str(key): to_plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(each) for each in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    return str(value) if isinstance(value, str) else format_value(value)


def _named_in(table: Mapping[str, Sequence[Any]] | None) -> Sequence[Any]:
    """The row names of a table, whose values need no second mention."""
    return next(iter(table.values())) if table else ()
