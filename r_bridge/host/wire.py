"""Values as they cross to and from R; `ljk/R/wire.R` is the other end.

Each is a list whose first item names its kind. Numbers travel as the bytes of their doubles,
which is exact and needs none of reticulate's conversions: those fail for numpy 2, lose NA and
cut large integers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np

from ljk_core.results.estimate import to_plain
from r_bridge.foreign import Opaque

Packet = list[Any]


def decode(packet: Packet, function: Callable[..., Any]) -> Any:
    """`function(key, formals)` makes the Python side of an R function."""
    kind, *parts = packet
    if kind == "null":
        return None
    if kind == "series":
        return np.frombuffer(parts[0])
    if kind == "list":
        return [decode(each, function) for each in parts[0]]
    if kind == "record":
        return {name: decode(each, function) for name, each in zip(*parts, strict=True)}
    if kind == "function":
        return function(parts[0], decode(parts[1], function) or {})
    if kind == "opaque":
        return Opaque(parts[0])
    # R's 4 is a double, but whoever wrote it meant what Python writes as 4.
    items = [*map(_whole, np.frombuffer(parts[0]).tolist())] if kind == "numbers" else parts[0]
    return items[0] if len(items) == 1 else items


def encode(value: Any) -> Packet:
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim:
        data = bytearray(np.asarray(value, float).tobytes("F"))
        return ["numbers", data, [*map(float, value.shape)] if value.ndim > 1 else []]
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, Mapping):
        return ["record", [*map(str, value)], [*map(encode, value.values())]]
    if value is None:
        return ["null"]
    items = list(value) if isinstance(value, list | tuple) else [value]
    if items and all(isinstance(each, bool | np.bool_) for each in items):
        return ["flags", [*map(bool, items)]]
    if all(isinstance(each, int | float | np.integer | np.floating) for each in items):
        return encode(np.array(items, float))
    if all(isinstance(each, str) for each in items):
        return ["text", [*map(str, items)]]
    if isinstance(value, list | tuple):
        return ["list", [*map(encode, items)]]
    return encode(to_plain(value))


def _whole(number: float) -> float:
    return (
        int(number)
        if math.isfinite(number) and number.is_integer() and abs(number) < 2**53
        else number
    )
