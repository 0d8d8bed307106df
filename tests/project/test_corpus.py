"""The corpus runner's judgement, on a package made here."""

from hashlib import sha256
from sys import version_info

import pytest
from samples import compile_module, write
from support import ROOT, run_python

from cagelink._base import paths

SUITE = """
import os, pytest, sample
def test_first(): assert sample.answer() == 42
def test_crash(): os._exit(9)
@pytest.mark.parametrize("x", [1, 2])
def test_wrong(x): assert not x
def test_skip(): pytest.skip()
def test_last(): assert sample.__cagelink__
"""
LISTING = """
[[package]]
name = "sample"
version = "1"
kind = "C"
modules = ["sample"]
check = "I('sample').answer() == {answer}"
copy = ["test_it.py"]
pytest_args = []
cpython = {{ passed = 5 }}
expected_failures = {{ "*::test_wrong[1]" = "It is wrong on purpose." }}
"""


@pytest.fixture
def corpus(tmp_path):
    """Runs the corpus command on a cache that already holds all that it would download."""
    host = tmp_path / "python{}.{}".format(*version_info)
    site, sources = host / "sample-1" / "cagelink", tmp_path / "sdists" / "sample-1"
    tools = host / f"tools-{sha256(repr(['pytest==8.4.2']).encode()).hexdigest()[:12]}"
    compile_module(site / f"sample{paths.SUFFIX}")
    write(sources / "test_it.py", SUITE)
    for folder in (site, sources, tools):
        write(folder / ".done", "")

    def run(*args, status, answer=42):
        listing = write(tmp_path / "list.toml", LISTING.format(answer=answer))
        command = [ROOT / "corpus" / "run.py", "--list", listing, "--logs", tmp_path, *args]
        return run_python(*command, env={"CAGELINK_CORPUS_CACHE": tmp_path}, status=status)

    return run


def test_a_crash_and_an_unlisted_failure_are_reported_and_the_rest_still_runs(corpus):
    result = corpus(status=1)
    cells = [cell.strip() for cell in result.stdout.splitlines()[-1].split("|")]
    assert cells[4:8] == ["2", "2 (1 listed)", "1", "1"]
    assert result.stderr.splitlines()[1:] == [
        "  crashed or hung: test_it.py::test_crash",
        "  failed: test_it.py::test_wrong[2]",
        "  2 passed, under 98% of CPython's 5",
    ]


def test_a_listed_failure_is_allowed(corpus):
    assert "1 (1 listed)" in corpus("--", "-k", "not crash and not 2", status=0).stdout


def test_a_fallback_is_reported(corpus):
    assert "fallback is in use" in corpus(status=1, answer=0).stderr
