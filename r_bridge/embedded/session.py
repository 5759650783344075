"""Start R on first use, and call it with objects, never with pasted source."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

from ljk_core import LjkError, PluginError
from r_bridge.embedded.values import from_r, to_list, to_r
from r_bridge.foreign import require_main_thread
from r_bridge.interrupts import handlers_restored, interruptible


class RUnavailable(LjkError):
    """R, rpy2 or an R package is missing."""


@cache
def _rinterface() -> Any:
    library_path = os.environ.get("LD_LIBRARY_PATH")
    try:
        from rpy2 import rinterface

        with handlers_restored():
            rinterface.initr()
    # A build of rpy2 that does not suit this R fails with cffi's error, not an ImportError.
    except Exception as error:
        from r_bridge.doctor import rpy2_remedy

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
    return _rinterface().evalr(adapters_source())


@cache
def adapters_source() -> str:
    """R code that evaluates to an environment with the functions of adapters.R."""
    source = (files("r_bridge.embedded") / "adapters.R").read_text(encoding="utf-8")
    return f"local({{{source}\nenvironment()}})"


def adapter(name: str) -> Any:
    """A function of adapters.R."""
    require_main_thread()
    return _adapter(name)


@cache
def _adapter(name: str) -> Any:
    return _adapters()[name]


def call(
    function: Any,
    title: str,
    arguments: tuple[Any, ...],
    options: dict[str, Any],
    convert: Callable[[Any], Any] = from_r,
) -> tuple[Any, list[str]]:
    """The value of a call, and R's warnings. An R error becomes a `PluginError`."""
    guarded = adapter("guarded")

    def converted() -> tuple[Any, Any, list[str]]:
        value, error, warnings = guarded(function, to_list(arguments), to_r(options))
        return convert(value), from_r(error), list(warnings)

    # R's objects must be freed in here too: Python drops an interrupt that hits a finaliser.
    with interruptible():
        parts = converted()
    return outcome(title, *parts)


def outcome(title: str, value: Any, error: Any, warnings: Any) -> tuple[Any, list[str]]:
    """From the three things that `guarded` in adapters.R returns; an interrupt is `True`."""
    if error is True:
        raise KeyboardInterrupt
    if error:
        raise PluginError(f"{title} stopped in R: {error}")
    said = [warnings] if isinstance(warnings, str) else warnings
    return value, [f"{title} warned in R: {each}" for each in said]
