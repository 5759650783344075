"""A statistic of windows that grows as their size to the power d + 1/2."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache
from typing import Any, Protocol, TypeAlias

import numpy as np

from ljk_core.toolkit import Array

Sizes: TypeAlias = tuple[int, ...]


class Statistic(Hashable, Protocol):
    """Equal statistics hash alike, and share their simulations."""

    @property
    def name(self) -> str:
        """The method's, with any option that differs from its default."""

    @property
    def smallest(self) -> int:
        """The smallest window that says anything."""

    def default_sizes(self, n: int) -> Sizes: ...

    def logs(self, centred: Array, sizes: Sizes) -> Array:
        """Its logarithm, with a row for each series and a column for each size."""

    def details(self, logs: Array, sizes: Sizes, scale: float) -> dict[str, Any]:
        """For one series, which was divided by `scale`."""

    def notes(self, d: Any, subject: str, sizes: Sizes) -> list[tuple[str, Any]]:
        """Each note, and whether it applies to this d or to each of an array."""


@lru_cache(maxsize=16)
def slope_coefficients(sizes: Sizes) -> Array:
    """Those of least squares on the logarithms of the sizes."""
    centred = np.log(sizes) - np.log(sizes).mean()
    return centred / (centred @ centred)
