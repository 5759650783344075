"""R's own binary serialization (version 2, native byte order), as far as the bridge needs it.

R reads and writes it in C, so a whole message crosses reticulate as one raw vector. That is
exact, quick, and free of reticulate's conversions, which fail for numpy 2, lose NA and cut large
integers. The format is described in the manual "R Internals".
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

_SYMBOL, _PAIR, _STRING, _FLAGS, _INTEGERS, _NUMBERS, _TEXT, _LIST = 1, 2, 9, 10, 13, 14, 16, 19
_PERSISTENT, _NULL = 247, 254
_HAS_ATTRIBUTES, _HAS_TAG, _IS_UTF8 = 1 << 9, 1 << 10, 1 << 15
_NA_BITS = 0x7FF00000000007A2
_one, _two = struct.Struct("=i"), struct.Struct("=ii")
_number, _NA = struct.Struct("=iid"), struct.pack("=iiQ", _NUMBERS, 1, _NA_BITS)

HEADER = b"B\n" + struct.pack("=iii", 2, 0x40000, 0x20300)
NULL = _one.pack(_NULL)


def read(data: bytes | bytearray) -> Any:
    """Vectors without attributes: doubles as arrays, and text, flags and lists as lists."""
    return _read(data, len(HEADER))[0]


def _read(data: bytes | bytearray, at: int) -> tuple[Any, int]:
    kind = _one.unpack_from(data, at)[0] & 0xFF
    if kind == _NULL:
        return None, at + 4
    length, at = _one.unpack_from(data, at + 4)[0], at + 8
    if kind == _STRING:
        if length < 0:
            return None, at
        return data[at : at + length].decode(errors="replace"), at + length
    if kind == _NUMBERS:
        values = np.frombuffer(data, float, length, at)
        # R's NA is a signalling NaN, at which numpy's arithmetic would warn.
        if np.count_nonzero(missing := np.isnan(values)):
            values = np.where(missing, np.nan, values)
        return values, at + 8 * length
    if kind == _FLAGS:
        return [*map(bool, struct.unpack_from(f"={length}i", data, at))], at + 4 * length
    items = []
    for _ in range(length):
        item, at = _read(data, at)
        items.append(item)
    return items, at


def number(value: float) -> bytes:
    return _number.pack(_NUMBERS, 1, value) if value == value else _NA


def numbers(values: np.ndarray) -> bytes:
    """NaN becomes NA, and an array keeps its shape."""
    values = np.asarray(values, float)
    if np.count_nonzero(missing := np.isnan(values)):
        values = np.where(missing, np.uint64(_NA_BITS), values.view(np.uint64))
    if values.ndim == 1:
        return _two.pack(_NUMBERS, values.size) + values.tobytes()
    shape = struct.pack(f"=ii{values.ndim}i", _INTEGERS, values.ndim, *values.shape)
    start = _two.pack(_NUMBERS | _HAS_ATTRIBUTES, values.size)
    return start + values.tobytes("F") + _attribute("dim", shape)


def flags(values: Sequence[Any]) -> bytes:
    return struct.pack(f"=ii{len(values)}i", _FLAGS, len(values), *map(bool, values))


def text(values: Sequence[str]) -> bytes:
    return _two.pack(_TEXT, len(values)) + b"".join(map(_string, values))


def items(parts: Sequence[bytes]) -> bytes:
    return b"".join([_two.pack(_LIST, len(parts)), *parts])


def record(names: tuple[str, ...], parts: Sequence[bytes]) -> bytes:
    return b"".join([_two.pack(_LIST | _HAS_ATTRIBUTES, len(parts)), *parts, _names(names)])


def reference(key: str) -> bytes:
    """A value that R kept; `unserialize` asks its `refhook` for it."""
    return _one.pack(_PERSISTENT) + _two.pack(0, 1) + _string(key)


@lru_cache(128)
def _names(names: tuple[str, ...]) -> bytes:
    return _attribute("names", text(names))


def _attribute(name: str, value: bytes) -> bytes:
    return _two.pack(_PAIR | _HAS_TAG, _SYMBOL) + _string(name) + value + NULL


def _string(value: str) -> bytes:
    data = value.encode(errors="backslashreplace").replace(b"\0", b"\\0")
    return _two.pack(_STRING | _IS_UTF8, len(data)) + data
