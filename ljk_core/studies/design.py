"""One cell of a study, and the series drawn for it."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ljk_core.data.arrays import Array
from ljk_core.numerics.model.arfima import Arfima, simulate_from_shocks

INNOVATIONS = ("gaussian", "student_t", "garch")


@dataclass(frozen=True)
class Design:
    d: float
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    n: int
    innovations: str = "gaussian"
    # The degrees of freedom of Student's t, or GARCH's alpha and beta.
    shape: tuple[float, ...] = ()

    @property
    def model(self) -> Arfima:
        return Arfima(self.d, self.ar, self.ma)

    @property
    def innovations_text(self) -> str:
        shape = ", ".join(f"{each:g}" for each in self.shape)
        return f"{self.innovations}({shape})" if shape else self.innovations

    def __str__(self) -> str:
        parts = [f"n={self.n}", f"d={self.d:g}"]
        parts += [
            f"{name}={lags_text(lags)}" for name, lags in (("ar", self.ar), ("ma", self.ma)) if lags
        ]
        return " ".join(parts + [self.innovations_text] * bool(self.shape))

    def generator(self, seed: int, chunk: int) -> np.random.Generator:
        """A stream that depends on this design alone, not on its place in the spec."""
        digest = fingerprint(asdict(self))
        return np.random.default_rng([seed, int(digest[:16], 16), chunk])

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        if self.innovations == "gaussian":
            return self.model.simulate(self.n, count, rng)
        return simulate_from_shocks(
            self.model, self.n, lambda length: self._shocks(count, length, rng)
        )

    def _shocks(self, count: int, length: int, rng: np.random.Generator) -> Array:
        from arch.univariate import GARCH, Normal, StudentsT

        if self.innovations == "student_t":
            return np.asarray(StudentsT(seed=rng).simulate(list(self.shape))((count, length)))
        process, normal = GARCH(), Normal(seed=rng).simulate([])
        parameters = [1 - sum(self.shape), *self.shape]
        return np.array([process.simulate(parameters, length, normal)[0] for _ in range(count)])


def lags_text(lags: tuple[float, ...]) -> str:
    return "[" + ", ".join(repr(each).removesuffix(".0") for each in lags) + "]"


def fingerprint(value: Any) -> str:
    """The SHA-256 of a value's JSON, with sorted keys and no spaces."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()
