"""Where the jackknife's blocks lie, and the bias constraint that follows."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ljk_core import Arfima, InputError, WeightProblem
from ljk_core.toolkit import (
    Array,
    Band,
    BandRule,
    Bandwidth,
    Method,
    as_number,
    in_context,
    scheme_blocks,
)

_RULE = BandRule("the jackknife")
_SHORTEST_BLOCK = 2 * _RULE.fewest + 1
# The built-in bases that are their coefficients and no more: they make no notes.
PLAIN_BASES = ("lpr", "ag", "gs")
# The bases whose option `trim` drops their lowest ordinates.
_TRIMMING = ("lpr", "gph", "local_whittle")


@dataclass(frozen=True)
class Layout:
    n: int
    blocks: tuple[slice, ...]
    band: Band
    base: Method
    constraint: str

    @classmethod
    def of(
        cls,
        data: Array | int,
        m: int,
        scheme: str,
        base: Method,
        constraint: str,
        alpha: float,
        bandwidth: Bandwidth,
    ) -> Layout:
        """The layout for a series, or for any series of a given length."""
        n = data if isinstance(data, int) else data.size
        exponent = as_number("alpha", alpha, 0, 1)
        if n < 2 * m:
            raise _short_blocks(n, m, n // m, exponent)
        blocks = scheme_blocks(scheme, n, m)
        length = blocks[0].stop - blocks[0].start
        if length < _SHORTEST_BLOCK or (bandwidth is None and not _RULE.allows(length, exponent)):
            raise _short_blocks(n, m, length, exponent)
        if isinstance(data, int):
            band = _RULE.for_length(n, alpha, bandwidth)
        else:
            band = _RULE.for_series(data, alpha, bandwidth)
        if not _RULE.allows(length, band.alpha):
            fewest, most = _bandwidths_that_fit(n, length)
            if bandwidth != "auto":
                raise InputError(
                    f"bandwidth={band.count} implies {Band.at(length, band.alpha).count} "
                    f"ordinates in blocks of {length} values, which is too few or past their "
                    f"Nyquist frequency. Use a bandwidth from {fewest} to {most}, or a smaller m."
                )
            band = Band.of(n, min(max(band.count, fewest), most))
        return cls(n, blocks, band, base, constraint)

    @property
    def length(self) -> int:
        return self.blocks[0].stop - self.blocks[0].start

    @cached_property
    def block_band(self) -> Band:
        return Band.at(self.length, self.band.alpha)

    @cached_property
    def on_full(self) -> Method:
        return self.base.offered(**self.band.options)

    @cached_property
    def on_block(self) -> Method:
        return self.base.offered(**self.block_band.options)

    @cached_property
    def constraints(self) -> Array:
        """Ones, and the leading biases in units of a block's."""
        ratio = self.length / self.n
        if not self.base.parametric:
            ratio *= self.band.count / self.block_band.count
        if self.constraint == "published":
            ratio /= len(self.blocks)
        if ratio > 1 - 1e-9:
            raise InputError(
                "The blocks' band of frequencies is no wider than the full sample's, so their "
                "bias is no larger and cannot be cancelled. Use shorter blocks or a smaller alpha."
            )
        constraints = np.ones((2, len(self.blocks) + 1))
        constraints[1, 0] = ratio**self.on_full.bias_order
        trim = self.base.options.get("trim") if self.base.name in _TRIMMING else None
        most = self.block_band.count - _RULE.fewest
        # A trim that does not fit a block is left for the base to refuse.
        if isinstance(trim, int | float | np.integer) and 0 < trim <= most:
            constraints[1, 0] *= _trimmed_bias(self.band.count, int(trim))
            constraints[1, 0] /= _trimmed_bias(self.block_band.count, int(trim))
        return constraints

    @cached_property
    def coefficients(self) -> tuple[Array, Array] | None:
        """The base's coefficients in the full sample and in a block, if it is linear."""
        with in_context(f"In {self.block_name}"):
            block = self.on_block.coefficients(self.length)
        full = self.on_full.coefficients(self.n)
        return None if full is None or block is None else (full, block)

    @property
    def block_name(self) -> str:
        return f"a block of {self.length} values (m={len(self.blocks)})"

    def estimates(self, rows: Array, origin: str) -> Array:
        """For each row, the base's full-sample estimate and then its block estimates."""
        in_blocks = [
            self.on_block.estimate_rows(rows[:, block], f"{self.block_name} of {origin}")
            for block in self.blocks
        ]
        full = self.on_full.estimate_rows(rows, origin)
        return np.column_stack([full, *in_blocks])

    def problem(
        self, model: Callable[[], Arfima], covariance: Callable[[Arfima], Array]
    ) -> WeightProblem:
        bandwidths = (self.band.count, self.block_band.count)
        targets = np.array([1.0, 0.0])
        return WeightProblem(
            self.n, self.blocks, bandwidths, self.constraints.copy(), targets, model, covariance
        )

    def table(self, estimates: Array, weights: Array) -> dict[str, list[Any]]:
        m, name = len(self.blocks), self.base.name
        ordinates = {"ordinates": [self.band.count] + [self.block_band.count] * m}
        return {
            "sample": ["full"] + [f"block {i + 1}" for i in range(m)],
            "values": [
                f"{each.start + 1}-{each.stop}" for each in (slice(0, self.n), *self.blocks)
            ],
            **({} if self.base.parametric else ordinates),
            f"d by {name}": estimates.tolist(),
            "weight": weights.tolist(),
        }


def _trimmed_bias(count: int, trim: int) -> float:
    """The factor by which dropping the lowest ordinates raises the leading bias."""
    j = np.arange(1.0, count + 1)
    return float(
        np.polyfit(np.log(j[trim:]), j[trim:] ** 2, 1)[0] / np.polyfit(np.log(j), j**2, 1)[0]
    )


def _bandwidths_that_fit(n: int, length: int) -> tuple[int, int]:
    power = math.log(n) / math.log(length)
    most = math.ceil((_RULE.most(length) + 1) ** power - 1e-6) - 1
    return math.ceil(_RULE.fewest**power - 1e-9), min(most, _RULE.most(n))


def _short_blocks(n: int, m: int, length: int, alpha: float) -> InputError:
    needed = _RULE.shortest_series(alpha, length)
    if needed is None:
        return InputError(
            f"alpha={alpha:g} gives blocks of {length} values too few ordinates, or reaches past "
            "their Nyquist frequency. Use an alpha nearer the default."
        )
    remedy = f"m={n // needed} or less" if 2 <= n // needed < m else "a longer series"
    if length >= _SHORTEST_BLOCK:
        remedy += f", or a {'larger' if alpha < 0.6 else 'smaller'} alpha"
    return InputError(
        f"The series is too short for m={m}: its {n} values make blocks of {length}, and with "
        f"alpha={alpha:g} a block needs at least {needed}, so the series needs at least "
        f"{m * needed}. Use {remedy}."
    )
