"""Every python, sh and r block of the manual runs, in page order; so do the docstrings."""

import doctest
import importlib
import os
import re
import subprocess
import sys

import pytest

import ljk_core
from benchmarks.evidence.illustrations import tutorial_with_output
from tests.support import ROOT, run_python

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("ljk_core", "ljk_plugins", "r_bridge")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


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


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstring_examples(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted > 0 == failed


def test_the_tutorial_shows_what_its_code_prints(tmp_path):
    number = r"-?\d+\.\d+"
    shown, printed = (
        PAGES["tutorial.md"].read_text(encoding="utf-8"),
        tutorial_with_output(tmp_path),
    )
    assert re.sub(number, "#", shown).split() == re.sub(number, "#", printed).split()
    figures = [[*map(float, re.findall(number, each))] for each in (shown, printed)]
    assert figures[0] == pytest.approx(figures[1], abs=2e-3)


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES.values():
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
    readme = PAGES["README.md"].read_text(encoding="utf-8")
    assert [name for name in PAGES if name != "README.md" and f"docs/{name}" not in readme] == []


def test_one_version_everywhere():
    assert f"Version: {ljk_core.__version__}\n" in (ROOT / "r_bridge/ljk/DESCRIPTION").read_text()
    assert f"version: {ljk_core.__version__}\n" in (ROOT / "CITATION.cff").read_text()
