"""The ordinates that a local Whittle estimate rests on: trimmed, tapered or plain."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import scipy.fft

from ljk_core import InputError, RangeWarning
from ljk_core.toolkit import Array, Note, fourier_frequencies, periodogram, standardize

Taper: TypeAlias = Literal["hurvich_chen", "cosine", "bartlett", "kolmogorov"] | None


class Traits(NamedTuple):
    """Every `step`-th ordinate is used, and the interval is valid for d below `reach`.

    The correlation left between those ordinates multiplies the variance by `inflation`.
    """

    step: int
    inflation: float
    reach: float


TAPERS: dict[str | None, Traits] = {
    None: Traits(1, 1, 0.75),
    "hurvich_chen": Traits(1, 1.5, 1.5),
    "cosine": Traits(3, 1, 1.5),
    "bartlett": Traits(2, 1.05, 1.5),
    "kolmogorov": Traits(3, 1.00354, 2.5),
}
# An amplitude this small beside the series' largest deviation is rounding error, not signal.
_NO_AMPLITUDE = 1e-13
# Below this the plain periodogram is asked whether the series just repeats itself.
_FAINT_POWER = 1e-4


class Ordinates(NamedTuple):
    """Those after the first `trim`, up to the `last`, of n values."""

    n: int
    last: int
    trim: int = 0
    taper: Taper = None

    @property
    def used(self) -> slice:
        """Their places in the periodogram, whose first is ordinate 1."""
        step = TAPERS[self.taper].step
        return slice(self.trim - self.trim % step + step - 1, self.last, step)

    def of(self, values: Array) -> Array:
        """Their values along the last axis, up to a common factor."""
        if self.taper is None:
            return periodogram(values, self.last)[..., self.trim :]
        if self.taper == "hurvich_chen":
            return _hurvich_chen(values, self.last)[..., self.trim :]
        # Without the mean, which leaks through a taper unless the length suits it.
        tapered = values - values[..., :1]
        tapered -= tapered.mean(axis=-1, keepdims=True)
        tapered *= _window(self.taper, self.n)
        power = periodogram(tapered, self.last)[..., self.used]
        if power.max(axis=-1).min() < _FAINT_POWER:
            periodogram(values, self.last)
        return power

    def log_frequencies(self) -> Array:
        """The v of the objective sum(I_j exp(2 d v_j))."""
        return _log_frequencies(self)

    def std_err(self) -> float:
        """The inverse root of the information; it tends to its asymptotic value from above."""
        return _std_err(self)


def non_stationary(subject: str) -> Note:
    return Note(
        f"{subject} lies outside (-0.5, 0.5): the series looks non-stationary. This method allows "
        "for a wandering level, but a trend or level shifts can also be the cause.",
        RangeWarning,
    )


def _frequencies(ordinates: Ordinates) -> Array:
    n, last, _, taper = ordinates
    if taper == "hurvich_chen":
        return fourier_frequencies(n - 1, last)[ordinates.used] + np.pi / (n - 1)
    return fourier_frequencies(n, last)[ordinates.used]


@lru_cache(maxsize=16)
def _log_frequencies(ordinates: Ordinates) -> Array:
    logs = np.log(_frequencies(ordinates))
    # Velasco divides by last / step, which counts the ordinates only if it is a whole number.
    step = TAPERS[ordinates.taper].step
    logs -= logs.sum() / (logs.size if ordinates.trim else ordinates.last / step)
    logs.flags.writeable = False
    return logs


@lru_cache(maxsize=16)
def _std_err(ordinates: Ordinates) -> float:
    frequencies = _frequencies(ordinates)
    # Hurvich and Chen's own finite-sample formula has the sine.
    logs = np.log(np.sin(frequencies / 2) if ordinates.taper == "hurvich_chen" else frequencies)
    return float(0.5 * np.sqrt(TAPERS[ordinates.taper].inflation / (logs.size * logs.var())))


@lru_cache(maxsize=2)
def _window(taper: str, n: int) -> Array:
    t = np.arange(1.0, n + 1)
    if taper == "cosine":
        return np.sin(np.pi * t / n) ** 2
    if taper == "bartlett":
        return 1 - np.abs(t / ((n + 1) // 2) - 1)
    # Three boxes of a third of the length, convolved.
    width, window = (n + 2) // 3, (t == 1).astype(float)
    for _ in range(3):
        window = window.cumsum()
        window[width:] -= window[:-width].copy()
    return window / window.max()


def _hurvich_chen(values: Array, count: int) -> Array:
    """The differences' periodogram under the taper 1 - exp(2 pi i (t - 1/2) / n).

    That taper only sets each Fourier ordinate against the next.
    """
    differences = np.diff(standardize(values)[0])
    n = differences.shape[-1]
    transform = (scipy.fft.rfft if count < n // 2 else scipy.fft.fft)(differences)
    turned = np.exp(-1j * np.pi / n) * transform[..., 2 : count + 2]
    amplitudes = np.abs(transform[..., 1 : count + 1] - turned)
    if amplitudes.min() < _NO_AMPLITUDE * n**0.5:
        raise InputError(
            "The periodogram of the differences is zero, so d is undefined: the series is a "
            "straight line or repeats exactly. Check that it is not a column of dates."
        )
    if amplitudes.max(axis=-1).min() ** 2 < _FAINT_POWER * n:
        periodogram(values, count)
    return amplitudes**2
