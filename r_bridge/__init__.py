"""R from Python: R's estimators as plugins, and cross-checks against them.

Importing this starts no R. The R package `ljk`, which calls Python, is in the folder `ljk`, and
its Python half is `host`.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from r_bridge.checking import crosscheck
    from r_bridge.embedded.functions import register_r_estimator
    from r_bridge.report import Crosscheck

__all__ = ["Crosscheck", "crosscheck", "register_r_estimator"]

# Every use of ljk imports this package for its catalog, and most need no more of it.
_HOMES = {
    "Crosscheck": "report",
    "crosscheck": "checking",
    "register_r_estimator": "embedded.functions",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"r_bridge.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'r_bridge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
