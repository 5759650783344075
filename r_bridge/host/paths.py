"""Search paths that R and reticulate set up in ways that would mislead Python."""

from __future__ import annotations

import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def working_directory_last() -> Iterator[None]:
    """reticulate puts it first, where a user's arch.py would be imported in place of arch."""
    if "" not in sys.path:
        yield
        return
    place = sys.path.index("")
    sys.path.append(sys.path.pop(place))
    try:
        yield
    finally:
        sys.path.remove("")
        sys.path.insert(place, "")


@contextmanager
def own_libpython_first() -> Iterator[None]:
    """R's library path would make workers load the system's libpython instead of their own."""
    before, own = os.environ.get("LD_LIBRARY_PATH"), sysconfig.get_config_var("LIBDIR")
    if before and own:
        os.environ["LD_LIBRARY_PATH"] = f"{own}{os.pathsep}{before}"
    try:
        yield
    finally:
        if before:
            os.environ["LD_LIBRARY_PATH"] = before
