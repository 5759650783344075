"""The periodogram of the levels, taken from the differences where it would otherwise leak."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from ljk_core.toolkit import ALPHA, Array, Band, Spectrum, local_whittle_d, periodogram, standardize

SHORTEST = 16
_POOLS = 512
# Past this d the periodogram of the levels is dominated by leakage from their two ends.
_DIFFERENCE_FROM = 0.75
_MOST_DIFFERENCES = 2
# Leakage also keeps a rough estimate from falling much below -0.5, unless it is tapered.
_TAPER_BELOW = -0.3


class Ordinates(NamedTuple):
    spectrum: Spectrum
    # The length of the series that the periodogram is of, and how often it was differenced.
    n: int
    differences: int
    # A rough d from the lowest frequencies.
    pilot: float


def ordinates(y: Array, *others: Array) -> Ordinates:
    """`others` are the same series with its holes drawn anew; the periodograms are averaged."""
    values, differences, pilot = _differenced(y)
    spectrum = Spectrum.of(values)
    sums = spectrum.sums
    for other in others:
        own = Spectrum.of(np.diff(other, differences)).sums
        # Each periodogram comes in a scale of its own.
        sums = sums + own / np.median(own / spectrum.sums)
    levels = sums * np.exp(-2 * differences * spectrum.log_sines)
    spectrum = dataclasses.replace(spectrum, sums=levels)
    return Ordinates(spectrum.pooled(_POOLS), values.size, differences, pilot)


def _differenced(y: Array) -> tuple[Array, int, float]:
    """The series differenced until its periodogram is sound, how often, and a rough d."""
    values, count = standardize(y)[0], Band.at(y.size, ALPHA).count
    for differences in range(_MOST_DIFFERENCES + 1):
        pilot = float(local_whittle_d(periodogram(values, count)))
        if pilot <= _DIFFERENCE_FROM or differences == _MOST_DIFFERENCES:
            break
        values = np.diff(values)
    if pilot < _TAPER_BELOW:
        pilot = float(local_whittle_d(periodogram(values * np.hanning(values.size), count)))
    return values, differences, pilot + differences
