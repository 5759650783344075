"""The forms that a trend can take, each a list of curves over times from 0 to 1."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.polynomial import legendre

from ljk_core.data.arrays import Array


@dataclass(frozen=True)
class Shape:
    """A polynomial. A trend of degree k is a sum of the first k curves of its shape."""

    # What the curves depend on, and the range in which each of those may lie.
    places: tuple[float, ...] = ()
    bounds: ClassVar[tuple[float, float]] = (0.0, 1.0)

    @property
    def priors(self) -> dict[int, float]:
        """The prior probability of each degree that there is."""
        return dict(enumerate((0.85, 0.1, 0.025, 0.01, 0.005, 0.004, 0.003, 0.002, 0.001)))

    def curve(self, k: int, times: Array) -> Array:
        return np.asarray(legendre.legval(2 * times - 1, [0] * k + [1]), float)

    def total(self, sizes: Array, times: Array) -> Array:
        parts = (size * self.curve(k, times) for k, size in enumerate(sizes, 1))
        return sum(parts, np.zeros(times.size))


class Wave(Shape):
    """A season too slow to show as a line in the spectrum; its place is its number of cycles.

    The curves are its sine and cosine, a straight line, and two more harmonics.
    """

    bounds = (0.8, 6.0)

    @property
    def priors(self) -> dict[int, float]:
        return {2: 0.004, 3: 0.002, 5: 0.002, 7: 0.001}

    def curve(self, k: int, times: Array) -> Array:
        if k == 3:
            return 2 * times - 1
        harmonic, is_cosine = divmod(k + (k < 3), 2)
        return (np.cos if is_cosine else np.sin)(2 * np.pi * harmonic * self.places[0] * times)


class Broken(Shape):
    """Straight lines that meet at the places. The curves are a line, and a tent on each place."""

    bounds = (0.04, 0.96)

    @property
    def priors(self) -> dict[int, float]:
        return {len(self.places) + 1: 0.008 / len(self.places) ** 2}

    def curve(self, k: int, times: Array) -> Array:
        if k == 1:
            return 2 * times - 1
        return np.interp(times, [0, *self.places, 1][k - 2 : k + 1], (0, 2, 0))
