"""Every python, sh and r block of the manual runs, in page order; so do the docstrings."""

import doctest
import os
import re
import subprocess
import sys

import pytest

import ljk_core
from ljk_core import estimation, exact
from ljk_core.numerics.model import arfima
from tests.support import ROOT, run_python

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(page, language):
    text = PAGES[page].read_text(encoding="utf-8")
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S))


@pytest.mark.parametrize("page", [each for each in PAGES if blocks(each, "(?:python|sh)")])
def test_python_and_shell_examples(page, tmp_path, needs):
    python, shell = blocks(page, "python"), blocks(page, "sh")
    if "r_bridge" in python or "ljk-r" in shell:
        needs("rpy2", "fracdiff")
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    settings = {"cwd": tmp_path, "env": {**os.environ, "PATH": path}}
    result = subprocess.run(["sh", "-ec", shell], capture_output=True, text=True, **settings)
    assert result.returncode == 0, result.stderr
    result = run_python("-c", python, **settings)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("page", [each for each in PAGES if blocks(each, "r")])
def test_r_examples(page, rscript):
    assert "Error" not in rscript(blocks(page, "r"))


@pytest.mark.parametrize("module", [ljk_core, estimation, exact, arfima])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > 0 == failed


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES.values():
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
    readme = PAGES["README.md"].read_text(encoding="utf-8")
    assert [name for name in PAGES if name != "README.md" and f"docs/{name}" not in readme] == []


def test_one_version_everywhere():
    assert f"Version: {ljk_core.__version__}\n" in (ROOT / "r_bridge/ljk/DESCRIPTION").read_text()
    assert f"version: {ljk_core.__version__}\n" in (ROOT / "CITATION.cff").read_text()
