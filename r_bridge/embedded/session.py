"""Start R on first use, and call it with objects, never with pasted source."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from ljk_core import LjkError, PluginError
from ljk_core.results.estimate import to_plain
from r_bridge.doctor import rpy2_remedy
from r_bridge.foreign import Opaque, require_main_thread
from r_bridge.rscript import install_command


class RUnavailable(LjkError):
    """R, rpy2 or an R package is missing."""


@cache
def _rinterface() -> Any:
    library_path = os.environ.get("LD_LIBRARY_PATH")
    try:
        from rpy2 import rinterface

        rinterface.initr()
    # A build of rpy2 that does not suit this R fails with cffi's error, not an ImportError.
    except Exception as error:
        raise RUnavailable(
            f"Cannot start R through rpy2 ({type(error).__name__}: {error}). {rpy2_remedy()}"
        ) from error
    finally:
        # rpy2 exports R's library path, with which child Pythons load the system's libpython.
        os.environ["LD_LIBRARY_PATH"] = library_path or ""
        if library_path is None:
            del os.environ["LD_LIBRARY_PATH"]
    return rinterface


@cache
def _adapters() -> Any:
    source = (files("r_bridge.embedded") / "adapters.R").read_text(encoding="utf-8")
    return _rinterface().evalr(f"local({{{source}\nenvironment()}})")


def adapter(name: str) -> Any:
    """A function of adapters.R."""
    require_main_thread()
    return _adapters()[name]


def require_package(name: str) -> None:
    if not adapter("has_package")(to_r(name))[0]:
        raise RUnavailable(f"The R package {name} is not installed. Run: {install_command(name)}")


def call(function: Any, title: str, /, *arguments: Any, **options: Any) -> tuple[Any, list[str]]:
    """The R value of a call, and R's warnings. An R error becomes a `PluginError`."""
    guarded = adapter("guarded")
    value, error, warnings = guarded(function, to_r(list(arguments), True), to_r(options))
    if message := from_r(error):
        raise PluginError(f"{title} stopped in R: {message}")
    return value, [f"{title} warned in R: {each}" for each in warnings]


def to_r(value: Any, as_list: bool = False) -> Any:
    r = _rinterface()
    if isinstance(value, r.Sexp):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype == np.float64:
        return r.FloatSexpVector.from_memoryview(np.ascontiguousarray(value).data)
    if value is None:
        return r.NULL
    if isinstance(value, Mapping):
        named = to_r(list(value.values()), True)
        named.names = r.StrSexpVector([str(key) for key in value])
        return named
    if as_list:
        return r.ListSexpVector([to_r(each) for each in value])
    value = to_plain(value) if not isinstance(value, float) else value
    if isinstance(value, dict):
        return to_r(value)
    items = value if isinstance(value, list) else [value]
    for kind, vector in (
        (bool, r.BoolSexpVector),
        (int | float, r.FloatSexpVector),
        (str, r.StrSexpVector),
    ):
        if items and all(isinstance(each, kind) for each in items):
            return vector(items)
    return to_r(items, True) if items else r.FloatSexpVector([])


def from_r(value: Any) -> Any:
    """Numbers, text and named lists; a vector of length one becomes its element."""
    r = _rinterface()
    kind = value.typeof
    if kind == r.RTYPES.NILSXP:
        return None
    if kind == r.RTYPES.VECSXP and value.names is not r.NULL:
        return {name: from_r(each) for name, each in zip(value.names, value, strict=True)}
    if kind in (r.RTYPES.REALSXP, r.RTYPES.INTSXP) and "factor" not in value.rclass:
        items: list[Any] = [float(each) for each in r.baseenv["as.double"](value)]
    elif kind == r.RTYPES.STRSXP:
        items = [str(each) for each in value]
    elif kind == r.RTYPES.LGLSXP:
        items = [Opaque("NA") if each is r.NA_Logical else bool(each) for each in value]
    else:
        return Opaque(f"an R {value.rclass[0]}")
    return items[0] if len(items) == 1 else items
