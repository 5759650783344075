"""Python's values as R's and back, once R has started."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np

from ljk_core import InputError
from r_bridge.foreign import NA, Opaque


def to_r(value: Any) -> Any:
    """Numbers become doubles, arrays keep their shape, and mappings become named lists."""
    from rpy2 import rinterface as r

    if isinstance(value, r.Sexp):
        return value
    if value is None:
        return r.NULL
    if callable(value):
        raise InputError(
            f"R cannot call the Python function {getattr(value, '__name__', value)!r}. "
            "Pass a function of R's, such as rpy2.robjects.r('median')."
        )
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, Mapping):
        named = to_list(value.values())
        named.names = r.StrSexpVector([str(key) for key in value])
        return named
    if hasattr(value, "columns"):
        return r.baseenv["list2DF"](to_r({name: value[name] for name in value.columns}))
    if hasattr(value, "__array__"):
        return _array(np.asarray(value))
    return _vector(list(value) if isinstance(value, list | tuple | range) else [value])


def to_list(items: Any) -> Any:
    from rpy2 import rinterface as r

    return r.ListSexpVector([to_r(each) for each in items])


def _array(values: np.ndarray) -> Any:
    from rpy2 import rinterface as r

    flat = values.ravel("F")
    if values.dtype.kind in "fiu" and values.size:
        vector = r.FloatSexpVector.from_memoryview(np.ascontiguousarray(flat, float).data)
    else:
        vector = _vector(list(flat))
    if values.ndim > 1:
        vector.do_slot_assign("dim", r.IntSexpVector(values.shape))
    return vector


def _vector(items: list[Any]) -> Any:
    from rpy2 import rinterface as r

    numbers = int | float | np.integer | np.floating
    if items and all(isinstance(each, bool | np.bool_) for each in items):
        return r.BoolSexpVector([bool(each) for each in items])
    if all(isinstance(each, numbers) for each in items):
        return r.FloatSexpVector([float(each) for each in items])
    if all(isinstance(each, numbers | complex) for each in items):
        return r.ComplexSexpVector([complex(each) for each in items])
    nested = numbers | r.Sexp | Mapping | list | tuple | np.ndarray | None
    if any(isinstance(each, nested) or callable(each) or is_dataclass(each) for each in items):
        return to_list(items)
    return r.StrSexpVector([str(each) for each in items])


def from_r(value: Any) -> Any:
    """Numbers, text and named lists; a vector of length one becomes its element."""
    from rpy2 import rinterface as r

    kind = value.typeof
    if kind == r.RTYPES.NILSXP:
        return None
    if kind == r.RTYPES.VECSXP and value.names is not r.NULL:
        return {name: from_r(each) for name, each in zip(value.names, value, strict=True)}
    if kind in (r.RTYPES.REALSXP, r.RTYPES.INTSXP) and "factor" not in value.rclass:
        items: list[Any] = [float(each) for each in r.baseenv["as.double"](value)]
    elif kind == r.RTYPES.STRSXP:
        items = [NA if each is r.NA_Character else str(each) for each in value]
    elif kind == r.RTYPES.LGLSXP:
        items = [NA if each is r.NA_Logical else bool(each) for each in value]
    else:
        return Opaque(f"an R {value.rclass[0]}")
    return items[0] if len(items) == 1 else items
