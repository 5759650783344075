"""d for a real series: adjusted, and averaged over short memory and added noise."""

from ljk_plugins.estimators.robust.estimator import ESTIMATOR

__all__ = ["ESTIMATOR"]
