import pytest

import ljk_core as ljk

SPEC = """
replications = 100
seed = 3
[[design]]
d = [0.0, 0.25]
ar = [[0.4]]
n = 96
[[estimator]]
method = "jackknife"
options = { m = 3 }
[[estimator]]
method = "pfsb"
options = { draws = 50 }
[[estimator]]
method = "mle"
given = "order"
[[estimator]]
method = "average"
"""


@pytest.fixture(scope="session")
def spec(tmp_path_factory):
    path = tmp_path_factory.mktemp("spec") / "spec.toml"
    path.write_text(SPEC)
    return path


@pytest.fixture(scope="session")
def one_job(spec, tmp_path_factory):
    out = tmp_path_factory.mktemp("one")
    ljk.run_study(spec, out, jobs=1, progress=False)
    return (out / "summary.csv").read_bytes()
