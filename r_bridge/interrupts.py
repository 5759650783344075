"""Ctrl-C, where R and Python share one process."""

from __future__ import annotations

import ctypes
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
    ("PyOS_setsig", ctypes.pythonapi)
)


@contextmanager
def handlers_restored() -> Iterator[None]:
    """Put back Python's handler and the system's, which is reticulate's own if R is the host."""
    in_python, in_system = signal.getsignal(signal.SIGINT), _get_handler(signal.SIGINT)
    try:
        yield
    finally:
        if in_python is not None:
            signal.signal(signal.SIGINT, in_python)
        _set_handler(signal.SIGINT, in_system)


class Turn:
    """Whether Ctrl-C is Python's to act on, where R is the host.

    An interrupt of R's that jumped across Python's stack would corrupt it, so R suspends them
    during a request. reticulate then passes none to Python either; this handler does.
    """

    def __init__(self) -> None:
        self._is_pythons = self._is_handing_on = False
        self._reticulates = signal.getsignal(signal.SIGINT)
        if callable(self._reticulates):
            in_system = _get_handler(signal.SIGINT)
            signal.signal(signal.SIGINT, self._handle)
            _set_handler(signal.SIGINT, in_system)

    def run(self, is_pythons: bool, function: Callable[..., Any], *arguments: Any) -> Any:
        before = self._is_pythons
        try:
            self._is_pythons = is_pythons
            return function(*arguments)
        finally:
            self._is_pythons = before

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if self._is_pythons:
            raise KeyboardInterrupt
        # While R's interrupts are suspended, reticulate's handler raises the signal again.
        if callable(self._reticulates) and not self._is_handing_on:
            try:
                self._is_handing_on = True
                self._reticulates(number, frame)
            finally:
                self._is_handing_on = False


@contextmanager
def interruptible() -> Iterator[None]:
    """Stop R at Ctrl-C, and deliver the signal again once R has returned.

    Left alone, the KeyboardInterrupt is raised inside one of rpy2's callbacks, which drops it.
    """
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        yield
        return
    received = []

    def stop_r(number: int, frame: object) -> None:
        received.append(number)
        _set_pending(True)

    try:
        with handlers_restored():
            signal.signal(signal.SIGINT, stop_r)
            yield
    finally:
        if received:
            _set_pending(False)
            signal.raise_signal(signal.SIGINT)


def _set_pending(is_pending: bool) -> None:
    from rpy2.rinterface_lib.openrlib import rlib

    setattr(rlib, "UserBreak" if sys.platform == "win32" else "R_interrupts_pending", is_pending)
