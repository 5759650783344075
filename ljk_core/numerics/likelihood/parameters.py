"""The free parameters of an ARFIMA fit, as unconstrained coordinates.

d and each partial autocorrelation is a multiple of the sine of its coordinate. Every point is
then stationary and invertible, and a maximum on the boundary is an ordinary smooth maximum.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.lapack import dposv

from ljk_core.arguments import as_order, too_short
from ljk_core.data.arrays import Array
from ljk_core.errors import InputError
from ljk_core.numerics.model.arfima import as_invertible_ma, as_stationary_ar
from ljk_core.numerics.model.filters import ar_from_partials, partials_from_ar
from ljk_core.wording import counted

LARGEST_D = 0.499999
LARGEST_PARTIAL = 0.999999
_VALUES_PER_PARAMETER = 4


@dataclass(frozen=True)
class Parameters:
    """An order, and the parameters that are held at known values.

    A free d ranges over (-0.5, 0.5), or over (-0.5, 1.5) if the series may be `integrated`.
    """

    p: int
    q: int
    d: float | None = None
    ar: tuple[float, ...] | None = None
    ma: tuple[float, ...] | None = None
    integrated: bool = False

    @classmethod
    def from_options(
        cls, order: Any, ar: Any, ma: Any, d: float | None = None, integrated: bool = False
    ) -> Parameters:
        """Known coefficients set their own part of the order."""
        p, q = as_order(order)
        known_ar = None if ar is None else as_stationary_ar(ar)
        known_ma = None if ma is None else as_invertible_ma(ma)
        for name, known, wanted in (("ar", known_ar, p), ("ma", known_ma, q)):
            if known is not None and wanted not in (0, len(known)):
                raise InputError(
                    f"order={(p, q)} asks for {wanted} {name} coefficients, but {name} holds "
                    f"{len(known)}. Give them all, or leave {name} out to have them estimated."
                )
        return cls(
            p if known_ar is None else len(known_ar),
            q if known_ma is None else len(known_ma),
            d,
            known_ar,
            known_ma,
            integrated,
        )

    @property
    def d_range(self) -> tuple[float, float]:
        """The centre of the range of d, and the distance from there to either end."""
        centre = 0.5 * self.integrated
        return centre, centre + LARGEST_D

    @cached_property
    def free(self) -> tuple[int, int, int]:
        """How many coordinates belong to d, to ar and to ma, in that order."""
        return int(self.d is None), self.p * (self.ar is None), self.q * (self.ma is None)

    @cached_property
    def names(self) -> list[str]:
        d, p, q = self.free
        return ["d"] * d + [f"ar{i + 1}" for i in range(p)] + [f"ma{i + 1}" for i in range(q)]

    def require_length(self, n: int, regressors: int = 0) -> None:
        """A few values for each coefficient estimated, d and the variance; two for a regressor."""
        needed = _VALUES_PER_PARAMETER * (sum(self.free[1:]) + 2) + 2 * regressors
        if n < needed:
            purpose = f"order {(self.p, self.q)}" + bool(regressors) * (
                f" with {counted(regressors, 'regression term')}"
            )
            remedies = ["a smaller order"] * any(self.free[1:]) + ["fewer terms"] * bool(regressors)
            raise too_short(n, needed, purpose, " or ".join(remedies))

    def unpack(self, points: Array) -> tuple[Array, Array, Array]:
        """d, ar and ma at each row of coordinates."""
        count, (free_d, free_ar, _), (centre, reach) = len(points), self.free, self.d_range
        sines = np.sin(points)
        partials = LARGEST_PARTIAL * sines[:, free_d:]
        d = centre + reach * sines[:, 0] if self.d is None else np.full(count, self.d)
        ar = (
            ar_from_partials(partials[:, :free_ar])
            if self.ar is None
            else np.tile(self.ar, (count, 1))
        )
        ma = (
            -ar_from_partials(partials[:, free_ar:])
            if self.ma is None
            else np.tile(self.ma, (count, 1))
        )
        return d, ar, ma

    def at(self, x: Array) -> tuple[float, Array, Array]:
        d, ar, ma = self.unpack(x[None])
        return float(d[0]), ar[0], ma[0]

    def free_values(self, points: Array) -> Array:
        """The parameters in `names` at each row of coordinates."""
        d, ar, ma = self.unpack(points)
        parts = zip((d[:, None], ar, ma), self.free, strict=True)
        return np.concatenate([part[:, :count] for part, count in parts], axis=1)

    def covariance(self, x: Array, hessian: Array) -> Array:
        """The covariance of the free parameters; NaN where the Hessian gives none."""
        if not x.size:
            return hessian
        steps = 1e-6 * np.eye(x.size)
        values = self.free_values(np.concatenate([x + steps, x - steps]))
        jacobian = (values[: x.size] - values[x.size :]) / 2e-6
        _, solved, failed = dposv(hessian, jacobian)
        return np.full_like(hessian, np.nan) if failed else jacobian.T @ solved


def coordinates_of(d: float, ar: Array, ma: Array) -> Array:
    """The point nearest to a model, when all of its parameters are free."""
    partials = [*partials_from_ar(ar)][::-1] + [*partials_from_ar(-ma)][::-1]
    sines = [d / LARGEST_D, *(each / LARGEST_PARTIAL for each in partials)]
    return np.arcsin(np.clip(sines, -1, 1))
