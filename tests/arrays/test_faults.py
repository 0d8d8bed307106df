"""The checker knows NumPy's API."""

import json
import shutil

import numpy as np
import pytest
import support

SOURCE = support.source_of("ndarrays")
LOAD = f"""
import json, numpy as np, warnings
warnings.simplefilter("ignore")
ext, others = load_ext("ndarrays", "-isystem", {np.get_include()!r}), [np.ones(2), np.ones(2, "f4")]
ext.keep(others)
"""
KINDS = {
    "leak_dtype": "leak",
    "leak_array": "leak",
    "release_stolen": "over-release",
    "skip_writeback": "unpaired",
    "use_data": "use-after-free",
    "use_fields": "use-after-release",
    "write_past_end": "overrun",
}


@pytest.fixture(scope="module")
def found():
    code = f"""{LOAD}
def run(name, faulty):
    getattr(ext, name)(faulty, np.arange(3))
    return [fault.as_json() for fault in cagelink.faults()]
print(json.dumps({{name: [run(name, False), run(name, True)] for name in {list(KINDS)}}}))
"""
    return json.loads(support.run_script(code, env={"CAGELINK_CHECK": 1}).stdout)


@pytest.mark.parametrize(("name", "kind"), KINDS.items())
def test_a_fault_is_named_at_its_line_and_its_correct_form_is_silent(found, name, kind):
    correct, (fault,) = found[name]
    assert (correct, fault["kind"]) == ([], kind)
    assert support.line_of(SOURCE, name) in [step["line"] for step in fault["steps"]]


def test_correct_uses_of_the_whole_api_are_silent():
    files = [support.TESTS / "arrays" / name for name in ("test_arrays.py", "test_ufuncs.py")]
    chosen = "not (3000 or 5000 or 20000 or collections or grow or unknown)"
    options = ["-q", "-pno:cacheprovider", "--cagelink-check", "-k", chosen]
    assert "0 faults found" in support.run_python("-m", "pytest", *options, *files).stdout


def test_a_hunt_makes_numpys_calls_fail(tmp_path):
    (tmp_path / "use.py").write_text(
        f"from support import load_ext\n{LOAD}ext.leak_on_failure([1])"
    )
    options = {"cwd": tmp_path, "env": {"PYTHONPATH": support.TESTS}, "status": 1}
    report = support.run_cagelink("run", "--hunt", "use.py", **options).stderr
    assert f"ndarrays.c:{support.line_of(SOURCE, 'leak_on_failure')}" in report
    assert "PyArray_FromAny" in report


def test_the_examples_leaked_dtype_is_named_at_its_line(tmp_path):
    folder = shutil.copytree(support.ROOT / "examples" / "numpy", tmp_path / "example")
    lines = (folder / "stats.c").read_text().splitlines()
    (line,) = (n for n, text in enumerate(lines, 1) if "PyArray_DescrFromType" in text)
    result = support.run_cagelink("run", "--check", "demo.py", cwd=folder, status=1)
    assert result.stdout == "[0.25 0.25 0.5 ]\n"
    assert f"stats.c:{line}" in result.stderr and "1 fault found" in result.stderr
