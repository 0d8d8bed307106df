"""The examples, which between them use Cython, pybind11, meson-python and scikit-build-core."""

import re

import pytest
from support import ROOT, run_cagelink

README = ROOT / "README.md"
EXAMPLES = ROOT / "examples"


def test_the_demo_shows_a_move_and_deferred_deallocation():
    output = run_cagelink("run", EXAMPLES / "moving" / "demo.py").stdout
    before, after = re.findall(r"PyObject \* (\w+), managed list at (\w+), 3 items", output)
    assert before[0] == after[0]
    assert before[1] != after[1]
    assert re.findall(r"(\d) freed, (\d) queued", output) == [("0", "0"), ("0", "3"), ("3", "0")]
    assert "4 freed, the last at once" in output


@pytest.mark.network
@pytest.mark.parametrize(
    ("folder", "module", "call", "printed"),
    [
        ("cython", "tally", "Tally('abracadabra').most_common(2)", "[('a', 5), ('b', 2)]"),
        ("pybind11", "polynomial", "Polynomial([1, 0, 2])(x=3)", "19.0"),
    ],
)
def test_a_project_installs_and_runs(tmp_path, folder, module, call, printed):
    env = {"CAGELINK_PACKAGES": tmp_path}
    run_cagelink("install", EXAMPLES / folder, env=env, timeout=600)
    code = f"import {module} as m; print(m.__cagelink__, m.{call})"
    assert run_cagelink("run", "--stress", "-c", code, env=env).stdout == f"True {printed}\n"
    (library,) = tmp_path.glob("*.so")
    assert b".debug_line" in library.read_bytes()


def test_the_readme_shows_the_real_report_of_the_leaky_example():
    result = run_cagelink("run", "--check", "examples/leaky/demo.py", cwd=ROOT, status=1)
    assert "words.c:6" in result.stderr
    # How many calls there are is the compiler's choice.
    shown = (re.sub(r"reached \d.*", "", text) for text in (result.stderr, README.read_text()))
    assert next(shown) in next(shown)


def test_the_readme_shows_what_a_hunt_finds_in_an_example_that_is_clean():
    run_cagelink("run", "--check", "examples/hunt/demo.py", cwd=ROOT)
    result = run_cagelink("run", "--hunt", "examples/hunt/demo.py", cwd=ROOT, status=1)
    assert result.stderr.partition("  replay: ")[0] in README.read_text()
    assert result.stderr.startswith("bad-index")


@pytest.mark.network
def test_the_leak_in_the_pyo3_example_is_named_at_its_rust_line(tmp_path):
    # Unoptimised, PyO3's own functions stand between the line and the call.
    env = {"CAGELINK_PACKAGES": tmp_path, "CARGO_PROFILE_RELEASE_OPT_LEVEL": "0"}
    run_cagelink("install", EXAMPLES / "pyo3", env=env, timeout=900)
    result = run_cagelink("run", "--check", "examples/pyo3/demo.py", env=env, cwd=ROOT, status=1)
    assert result.stdout == "['m', 'c']\n"
    assert "in initials::initials::address (examples/pyo3/src/lib.rs:19)" in result.stderr
    assert "1 fault found" in result.stderr
