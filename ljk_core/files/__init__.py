"""Reading series from files, as people and data providers really save them.

`reader` runs the stages in turn, and `cells` serves them all:
content (bytes to text) -> table -> columns (their roles) -> layouts -> handover (to `data`)
"""

from ljk_core.files.api import read_frame, read_series

__all__ = ["read_frame", "read_series"]
