"""What is done after each test costs in proportion to the tests, and not to the heap."""

import json
import re
import textwrap

import pytest
import support
from samples import write

LONG_SUITE = """
import cagelink, hoard, pytest

for _ in range({kept}):
    hoard.keep([[] for _ in range(5)])

@pytest.mark.parametrize("number", range(300))
def test_one(number):
    hoard.keep([number])
    {also}

def test_last():
    print("passes:", cagelink.stats()["cycle_passes"])
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    support.make_importable("hoard", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

    def run(code, *options, status=0):
        write(tmp_path / "test_it.py", textwrap.dedent(code))
        args = ["-m", "pytest", "-pcagelink.pytest_plugin", "-s", *options]
        return support.run_python(*args, status=status).stdout

    return run


def passes(said):
    return int(re.search(r"passes: (\d+)", said)[1])


def faults():
    with open("out.json") as file:
        found = json.load(file)["faults"]
    return [(fault["kind"], fault["steps"][0]["line"], fault["tests"]) for fault in found]


@pytest.mark.parametrize("flag", ["--cagelink", "--cagelink-check"])
def test_a_large_heap_is_not_surveyed_after_each_test_and_every_run_is_the_same(run, flag):
    first, second = (passes(run(LONG_SUITE.format(kept=20_000, also=""), flag)) for _ in range(2))
    assert 2 <= first == second < 30


@pytest.mark.parametrize("free", ["prompt", "deferred"])
def test_a_short_suite_is_collected_after_each_test(run, free):
    code = """
        import cagelink, pytest

        seen = []

        @pytest.mark.parametrize("number", range(10))
        def test_one(number):
            assert len(seen) == number
            record = cagelink.Record(1, finalizer=lambda _: seen.append(number))
            record[0] = record
    """
    assert "10 passed" in run(code, f"--cagelink-free={free}")


def test_in_a_large_heap_a_leak_at_a_new_line_still_fails_its_own_test(run):
    code = LONG_SUITE.format(kept=20_000, also="number == 250 and hoard.leak([])")
    run(code, "--cagelink-json=out.json", status=1)
    line = support.line_of(support.source_of("hoard"), "leak")
    assert faults() == [("leak", line, ["test_it.py::test_one[250]"])]


def test_a_leak_at_a_line_that_was_sound_before_is_found_by_the_end(run):
    code = LONG_SUITE.format(kept=20_000, also="number == 299 and hoard.forget()")
    run(code, "--cagelink-json=out.json", status=1)
    line = support.line_of(support.source_of("hoard"), "keep")
    assert [fault[:2] for fault in faults()] == [("leak", line)]
