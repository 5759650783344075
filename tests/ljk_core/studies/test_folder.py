import errno
import json
import os
import shutil
from dataclasses import replace

import pytest

import ljk_core as ljk
from ljk_core.runtime.writing import whole_file
from ljk_core.studies.chunk import Task
from ljk_core.studies.folder import Folder, open_folder
from ljk_core.studies.parsing import parse_spec
from tests.support import DATA

SPEC = {"replications": 30, "design": {"d": 0.2, "n": 64}, "estimator": {"method": "lpr"}}


def run(out, spec=SPEC):
    ljk.run_study(spec, out, jobs=1, progress=False)
    return (out / "summary.csv").read_bytes()


def snapshot(folder):
    # Before version 4, filelock touches the empty lock file whenever it tries it.
    return {
        path: (path.read_bytes(), path.suffix == ".lock" or path.stat().st_mtime_ns)
        for path in folder.rglob("*.*")
    }


@pytest.fixture
def computed(monkeypatch):
    chunks, original = [], Task.run
    monkeypatch.setattr(
        Task, "run", lambda task: chunks.append(task.chunk_number) or original(task)
    )
    return chunks


def test_only_damaged_and_missing_chunks_are_computed_again(tmp_path, computed):
    expected, chunks = run(tmp_path), sorted((tmp_path / "chunks").iterdir())
    chunks[0].write_bytes(chunks[0].read_bytes()[:40])
    chunks[1].write_text(chunks[1].read_text().replace('"successes": 5', '"successes": 4'))
    shutil.copy(chunks[5], chunks[2])
    chunks[4].unlink()
    computed.clear()
    with pytest.warns(ljk.DataWarning, match="3 damaged"):
        assert run(tmp_path) == expected
    assert computed == [0, 1, 2, 4]


def test_a_full_disk_loses_no_finished_work(tmp_path, monkeypatch, computed):
    expected, writes = run(tmp_path / "roomy"), iter(range(4))

    def fsync(descriptor):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(ljk.LjkError, match=r"No space left.*run the same command again"):
            run(tmp_path / "full")
    assert not list(tmp_path.rglob(".*"))
    computed.clear()
    assert run(tmp_path / "full") == expected
    assert computed == [3, 4, 5]


def test_what_a_kill_left_half_written_is_cleared_away(tmp_path):
    run(tmp_path)
    (tmp_path / ".notes.tmp.txt").write_text("someone's own")
    interrupted = whole_file(tmp_path / "chunks" / "00000-000000.json")
    interrupted.__enter__().write_text("{")
    run(tmp_path)
    assert [each.name for each in tmp_path.rglob(".*")] == [".notes.tmp.txt"]


def test_another_spec_or_another_run_is_refused_and_changes_nothing(tmp_path):
    run(tmp_path)
    before = snapshot(tmp_path)
    with pytest.raises(ljk.InputError, match=r"different spec \(it differs in seed\)"):
        run(tmp_path, {**SPEC, "seed": 2})
    assert snapshot(tmp_path) == before
    with open_folder(tmp_path, parse_spec(SPEC)):
        before = snapshot(tmp_path)
        with pytest.raises(ljk.InputError, match="in use by another run"):
            run(tmp_path)
        assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("summary.csv", "someone's own", "no study.json"),
        ("study.json", "{", "damaged"),
        ("study.json", json.dumps({"format_version": 2}), "Upgrade ljk"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(name, content, message, tmp_path):
    (tmp_path / name).write_text(content)
    before = snapshot(tmp_path)
    with pytest.raises(ljk.InputError, match=message):
        run(tmp_path)
    assert snapshot(tmp_path) == before


def test_a_stored_folder_of_format_one_opens_whole_and_resumes(tmp_path, computed):
    folder = shutil.copytree(DATA / "study_v1", tmp_path / "study")
    stored = (folder / "summary.csv").read_bytes()
    assert run(folder, folder / "spec.toml") == stored
    assert computed == []
    (folder / "chunks" / "00001-000002.json").unlink()
    run(folder, folder / "spec.toml")
    assert computed == [2]


@pytest.mark.parametrize("name", ["study_v1", "study_v1_designs"])
def test_every_chunk_of_release_0_1_0_is_computed_as_it_was(name):
    spec = parse_spec(DATA / name / "spec.toml")
    manifest = json.loads((DATA / name / "study.json").read_text())
    assert spec.stored() == manifest["spec"]
    assert spec.chunk_sizes() == manifest["chunk_sizes"]
    folder = Folder(DATA / name, spec, manifest)
    for task in folder.tasks():
        for now, stored in zip(task.run(), folder.read(task), strict=True):
            assert now.sums == pytest.approx(stored.sums, abs=1e-4)
            assert replace(now, sums=stored.sums) == stored
