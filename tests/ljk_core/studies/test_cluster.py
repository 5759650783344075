import contextlib
import importlib
import json
import subprocess
import sys
import threading

import pytest

import ljk_core as ljk
from tests.ljk_core.studies.support import (
    chunks,
    crashing_spec,
    in_process_spec,
    small_spec,
    wait_for,
)

distributed = pytest.importorskip("distributed", reason="Dask is not installed (extra: cluster)")

LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


class Cluster:
    """Its scheduler cannot import ljk; its workers can import what is in `folder`."""

    def __init__(self, folder, stack):
        self.folder, self._stack, self._file = folder, stack, folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", has_ljk=False)
        wait_for(lambda: self._file.exists() and self._file.read_text().rstrip().endswith("}"))
        self.address = json.loads(self._file.read_text())["address"]

    def _start(self, role, *arguments, has_ljk):
        code = "" if has_ljk else "import sys; sys.modules['ljk_core'] = None; "
        code += f"from distributed.cli.dask_{role} import main; main()"
        command = [sys.executable, "-c", code, *arguments, *LOOPBACK]
        process = self._stack.enter_context(
            subprocess.Popen(
                [*command, "--scheduler-file", self._file],
                stderr=subprocess.DEVNULL,
                cwd=self.folder,
            )
        )
        self._stack.callback(process.kill)
        return process

    def add_worker(self, has_ljk=True):
        with distributed.Client(self.address, set_as_default=False) as client:
            before = set(client.nthreads())
            worker = self._start("worker", "--nthreads", "1", "--no-nanny", has_ljk=has_ljk)
            wait_for(lambda: set(client.nthreads()) - before)
        return worker

    def run(self, spec, out=None, **settings):
        return ljk.run_study(spec, out, scheduler=self.address, progress=False, **settings)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with contextlib.ExitStack() as stack:
        started = Cluster(tmp_path_factory.mktemp("cluster"), stack)
        started.add_worker()
        yield started


@pytest.fixture
def empty_cluster(tmp_path):
    with contextlib.ExitStack() as stack:
        yield Cluster(tmp_path, stack)


@pytest.fixture
def module_in(monkeypatch):
    """Write and import a module whose estimator returns a constant."""
    names = set()

    def write(folder, name, value):
        (folder / f"{name}.py").write_text(f"def estimate(y):\n    return {value}\n")
        monkeypatch.syspath_prepend(folder)
        names.add(name)
        sys.modules.pop(name, None)
        return importlib.import_module(name)

    yield write
    for name in names:
        del sys.modules[name]


def test_the_same_bytes_though_a_worker_is_killed(cluster, spec, one_job, tmp_path):
    doomed, done_at_kill = cluster.add_worker(), []

    def kill_one():
        wait_for(lambda: chunks(tmp_path) >= 8)
        doomed.kill()
        done_at_kill.append(chunks(tmp_path))

    killer = threading.Thread(target=kill_one)
    killer.start()
    cluster.run(spec, tmp_path)
    killer.join()
    assert done_at_kill[0] < 40
    assert (tmp_path / "summary.csv").read_bytes() == one_job


def test_what_is_registered_in_process_works_there(cluster):
    assert cluster.run(in_process_spec()).bias[0] == pytest.approx(1)


@pytest.mark.parametrize("method", ["mine", "through_mine"])
def test_a_worker_never_runs_an_estimators_old_definition(method, cluster, module_in, tmp_path):
    ljk.register_estimator("through_mine", lambda y: ljk.estimate(y, "mine").d)
    for value in (0.125, 0.25):
        ljk.register_estimator("mine", lambda y, value=value: value, replace=True)
        assert cluster.run(small_spec(method)).bias[0] == value
    ljk.register_estimator("mine", module_in(tmp_path, "only_here", 0.375).estimate, replace=True)
    with pytest.raises(ljk.LjkError, match=r"lacks the estimator 'mine'.*only_here"):
        cluster.run(small_spec(method), tmp_path / "out")
    assert chunks(tmp_path / "out") == 0


def test_a_worker_that_imported_an_older_module_is_refused(cluster, module_in):
    ljk.register_estimator("mine", module_in(cluster.folder, "shared", 0.125).estimate)
    assert cluster.run(small_spec("mine")).bias[0] == 0.125
    ljk.register_estimator("mine", module_in(cluster.folder, "shared", 0.25).estimate, replace=True)
    with pytest.raises(ljk.LjkError, match=r"other code for the estimator 'mine'.*restart"):
        cluster.run(small_spec("mine"))


def test_a_cluster_that_cannot_work_says_why(empty_cluster):
    with (
        pytest.warns(ljk.LjkWarning, match="Waiting 1 s for `dask worker tcp://127"),
        pytest.raises(ljk.LjkError, match=r"no workers for 1 s\. Start"),
    ):
        empty_cluster.run(small_spec("lpr"), wait=1)

    bare = empty_cluster.add_worker(has_ljk=False)
    with pytest.raises(ljk.LjkError, match=r"worker \(tcp://127.*cannot load ljk.*Install"):
        empty_cluster.run(small_spec("lpr"))
    bare.kill()

    empty_cluster.add_worker()
    with pytest.raises(ljk.LjkError, match=r"running the estimator 'crash' on the design n=70"):
        empty_cluster.run(crashing_spec(), wait=0)

    threading.Timer(1, empty_cluster.scheduler.kill).start()
    with pytest.raises(ljk.LjkError, match=r"lost the scheduler|Cannot reach"):
        empty_cluster.run(small_spec("lpr"))


def test_an_address_that_cannot_be_a_scheduler():
    with pytest.raises(ljk.InputError, match="dask scheduler"):
        ljk.run_study(small_spec("lpr"), scheduler="nonsense://127.0.0.1:1")
