"""The estimator that the jackknife or the bootstrap corrects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ljk_core import Estimator, InputError
from ljk_core.numerics.spectrum.bandwidth import ALPHA, Band, Bandwidth
from ljk_core.plugins.calls import find_estimator
from ljk_core.plugins.entries import declared_options, resolve_options


@dataclass(frozen=True)
class Base:
    estimator: Estimator
    options: Mapping[str, Any]

    @classmethod
    def find(cls, base: Any, base_options: Any, alpha: float, bandwidth: Bandwidth) -> Base:
        estimator = find_estimator(base)
        options = base_options or {}
        if not isinstance(options, Mapping):
            raise InputError(
                f"base_options must map option names to values, as in {{'r': 2}}, not {options!r}."
            )
        for name in ("alpha", "bandwidth"):
            if name in options:
                raise InputError(f"Give {name} as an option of its own, not in base_options.")
        if estimator.parametric and (bandwidth is not None or alpha != ALPHA):
            raise InputError(
                f"The base {estimator.name} uses no bandwidth. Leave alpha and bandwidth out."
            )
        resolve_options(estimator, {**dict.fromkeys(_band_options(estimator)), **options})
        return cls(estimator, options)

    def options_at(self, band: Band) -> dict[str, Any]:
        """The base's own options, and the bandwidth in whichever form it takes."""
        shared = {name: band.options[name] for name in _band_options(self.estimator)}
        return {**shared, **self.options}

    def resolved(self, band: Band) -> dict[str, Any]:
        return {} if self.estimator.parametric else band.options


def _band_options(estimator: Estimator) -> list[str]:
    return [name for name in ("alpha", "bandwidth") if name in declared_options(estimator)]
