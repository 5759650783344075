"""The one decorator for compiled loops. Importing this module loads numba."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache


class _OptionalCache(FunctionCache):
    """A cache whose faults cost only the time to compile again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            # Unpickling a damaged file can raise anything. An empty index lets it be replaced.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the result on disk where that is possible.

    Division by zero gives inf or NaN, as in numpy, and other threads may run meanwhile.
    """
    return _compile(function, {"contract"})


def compiled_sums(function: Callable[..., Any]) -> Callable[..., Any]:
    """`compiled` for loops whose sums may be added in any order, which lets them be vectorised."""
    return _compile(function, {"contract", "reassoc", "nsz"})


def _compile(function: Callable[..., Any], liberties: set[str]) -> Callable[..., Any]:
    dispatcher = numba.njit(error_model="numpy", fastmath=liberties, nogil=True)(function)
    # Raised if neither the installation nor the user's cache folder can be written to.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _OptionalCache(function)
    return dispatcher
