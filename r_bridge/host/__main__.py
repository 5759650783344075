"""Answer one request from a file into a file, for an R that has not started Python."""

from __future__ import annotations

import sys
from pathlib import Path

from ljk_core import PluginError
from r_bridge.host.requests import Host


def _no_r(key: str, message: bytearray) -> bytearray:
    raise PluginError("R's functions cannot be called from another process.")


if __name__ == "__main__":
    question, answer = map(Path, sys.argv[1:])
    answer.write_bytes(Host(_no_r).handle(question.read_bytes()))
