"""The built-in methods. They reach ljk through its hooks, as any plugin does.

Each is named here so that `help` and an editor can show its options. To run one, give its name,
or the function itself, to `ljk_core.estimate`.
"""

from ljk_plugins.estimators.ag import ag
from ljk_plugins.estimators.average.estimator import average
from ljk_plugins.estimators.exact_local_whittle import exact_local_whittle
from ljk_plugins.estimators.gs import gs
from ljk_plugins.estimators.jackknife.estimator import jackknife
from ljk_plugins.estimators.local_whittle import local_whittle
from ljk_plugins.estimators.lpr import lpr
from ljk_plugins.estimators.mle import mle
from ljk_plugins.estimators.pfsb import pfsb
from ljk_plugins.estimators.prewhitened import prewhitened
from ljk_plugins.estimators.reml import reml
from ljk_plugins.estimators.robust.estimator import robust
from ljk_plugins.estimators.whittle import whittle

__all__ = [
    "ag",
    "average",
    "exact_local_whittle",
    "gs",
    "jackknife",
    "local_whittle",
    "lpr",
    "mle",
    "pfsb",
    "prewhitened",
    "reml",
    "robust",
    "whittle",
]
