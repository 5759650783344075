"""Calls into R's packages: through rpy2, or straight to R where R is the host."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from r_bridge.embedded.session import RUnavailable, adapter, call, outcome

# `(adapter, arguments) -> (value, error, warnings)`. Besides being needless there, rpy2 lets go
# of Python's lock while R runs, and R's garbage collector then crashes in reticulate 1.28.
HOST: ContextVar[Callable[[str, tuple[Any, ...]], Any] | None] = ContextVar("host", default=None)


def run_package(package: str, name: str, *arguments: Any) -> tuple[Any, list[str]]:
    """What the function `name` of adapters.R returns, and R's warnings."""
    if not _run("has_package", package, package)[0]:
        from r_bridge.rscript import install_command

        raise RUnavailable(
            f"The R package {package} is not installed. Run: {install_command(package)}"
        )
    return _run(name, package, *arguments)


def _run(name: str, title: str, *arguments: Any) -> tuple[Any, list[str]]:
    if (host := HOST.get()) is None:
        return call(adapter(name), title, arguments, {})
    return outcome(title, *host(name, arguments))
