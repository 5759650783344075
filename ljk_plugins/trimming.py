"""The option `trim`, which drops the lowest ordinates."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from ljk_core import InputError
from ljk_core.toolkit import Array, Band, BandRule, Bandwidth, as_integer

_FEWEST_LEFT = 3


def as_trim(trim: Any) -> int:
    return as_integer("trim (the number of lowest ordinates to drop)", trim, 0)


def trimmed_band(
    method: str, data: Array | int, alpha: float, bandwidth: Bandwidth, trim: int, step: int = 1
) -> Band:
    """The band for a series or a length. It leaves enough ordinates if every `step`-th is used."""
    fewest = (trim // step + _FEWEST_LEFT) * step
    rule = _rule(method, fewest if bandwidth == "auto" else _FEWEST_LEFT * step)
    if isinstance(data, int):
        band = rule.for_length(data, alpha, bandwidth)
    else:
        band = rule.for_series(data, alpha, bandwidth)
    if band.count < fewest:
        raise InputError(
            f"trim={trim} leaves {method} fewer than {_FEWEST_LEFT} of its {band.count} ordinates. "
            f"Use a trim of at most {(band.count // step - _FEWEST_LEFT + 1) * step - 1}, or a "
            "larger bandwidth."
        )
    return band


_rule = lru_cache(maxsize=32)(BandRule)
