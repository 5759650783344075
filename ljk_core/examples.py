"""Real series to try the methods on."""

from __future__ import annotations

from importlib.resources import files

import numpy as np

from ljk_core.arguments import as_choice
from ljk_core.data.arrays import Array


def load_example(name: str) -> Array:
    """A real series.

    `"nile"`: the 663 yearly minimum levels of the Nile at the Roda gauge, 622 to 1284
    (Toussoun 1925, as distributed with R's waveslim).
    `"sp500"`: absolute daily log-returns of the S&P 500 in per cent, 1999 to 2018, from the
    prices that the arch package ships.
    """
    if as_choice("example", name, ("nile", "sp500")) == "nile":
        lines = (files("ljk_core") / "data" / "nile.csv").read_text(encoding="utf-8").splitlines()
        return np.array([float(line) for line in lines if line[:1].isdigit()])
    from arch.data import sp500

    return 100 * np.abs(np.diff(np.log(sp500.load()["Adj Close"].to_numpy())))
