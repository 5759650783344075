import io
import os
import subprocess
import sys

import pytest

import ljk_core as ljk
from ljk_core.cli.main import main
from tests.support import run_python

ALPHA = "\N{GREEK SMALL LETTER ALPHA}"
SPEC = f'replications = 2\n[[design]]\nd = 0\nn = 64\n[[estimator]]\nmethod = "{ALPHA}"'


@pytest.mark.parametrize(
    "command",
    [
        "study spec.toml --out out --jobs 1",
        f"estimate --example nile --method {ALPHA}",
        f"compare --example nile --method {ALPHA}",
        f"diagnose --example nile --method {ALPHA}",
        "plugins",
    ],
)
def test_a_character_that_the_console_lacks_is_escaped(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "spec.toml").write_text(SPEC, encoding="utf-8")
    ljk.register_estimator(ALPHA, lambda y, alpha=0.65, bandwidth=None: 0.25)
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    main(command.split(), standalone_mode=False)
    assert rb"\u03b1" in console.buffer.getvalue()


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_failed_simulate_leaves_the_old_file(tmp_path):
    def limit_files():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    out = tmp_path / "y.csv"
    out.write_text("old")
    command = ["-m", "ljk_core", "simulate", "-n", "10000"]
    result = run_python(*command, "--out", out, preexec_fn=limit_files)
    assert (result.returncode, out.read_text()) == (2, "old")
    assert "Cannot write" in result.stderr
    assert list(tmp_path.iterdir()) == [out]

    for unbuffered, n in (("", 2600), ("1", 10000)):
        with out.open("w") as file:
            result = subprocess.run(
                [sys.executable, *command[:-1], str(n), "--seed", "1"],
                stdout=file,
                stderr=subprocess.PIPE,
                preexec_fn=limit_files,
                env={**os.environ, "PYTHONUNBUFFERED": unbuffered},
            )
        assert result.returncode == 2
        assert result.stderr.startswith(b"Error: The output is incomplete")
        assert result.stderr.count(b"\n") == 1
