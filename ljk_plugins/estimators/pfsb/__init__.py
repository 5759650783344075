"""The pre-filtered sieve bootstrap (Poskitt, Martin and Grose 2017)."""

from ljk_plugins.estimators.pfsb.estimator import ESTIMATOR, pfsb

__all__ = ["ESTIMATOR", "pfsb"]
