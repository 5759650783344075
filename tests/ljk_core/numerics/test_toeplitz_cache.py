import os
import shutil

from tests.support import ROOT, run_python

LOGLIK = """
import ljk_core
from ljk_core.numerics.model.toeplitz import schur_forms
print(ljk_core.__file__)
print(round(ljk_core.Arfima(0.0).loglik([0.0, 0.0]), 4), sum(schur_forms.stats.cache_hits.values()))
"""


def test_compiling_is_paid_once(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    outputs = [run_python("-c", LOGLIK, env=environment).stdout for _ in range(2)]
    assert [each.split()[-1] for each in outputs] == ["0", "1"]


def test_it_works_with_nowhere_to_write(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "ljk_core", tmp_path / "ljk_core", ignore=ignored)
    # A file in a folder's place stops root too, which permissions would not.
    blocked = tmp_path / "ljk_core" / "numerics" / "model" / "__pycache__"
    blocked.touch()
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    result = run_python("-c", LOGLIK, env={**os.environ, **places}, cwd=tmp_path)
    assert result.stdout.split() == [str(tmp_path / "ljk_core" / "__init__.py"), "-1.8379", "0"]
