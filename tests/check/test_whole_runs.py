"""What only a whole process shows: its end, other interpreters, a debugger and a sanitizer."""

import json
import shutil
import signal
import subprocess
import sys

import pytest
import support
from samples import module_source, write

SOURCE = support.source_of("breaches")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    support.make_importable("breaches", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def check(code, status=1, **options):
    args = ["run", "--json", "out.json", "-c", f"import breaches\n{code}"]
    return support.run_cagelink(*args, status=status, **options).stderr


def found():
    with open("out.json") as file:
        return [(it["kind"], it["steps"][0]["line"]) for it in json.load(file)["faults"]]


def at(kind, name):
    return kind, support.line_of(SOURCE, name)


def test_a_fault_in_freeing_a_module_fails_the_run():
    check("breaches.release_at_the_end(False, kept := [])", status=0)
    check("breaches.release_at_the_end(True, kept := [])")
    assert found() == [at("over-release", "release_at_the_end")]


def test_a_fault_that_recurs_at_shutdown_is_told_once(project):
    support.make_importable("duties", project)
    said = check("import duties; T = duties.plain_free(True); T(); kept = T()")
    assert said.count("fault found") == 1


def test_a_deliberate_abort_shows_its_message_though_pytest_captures_it(project):
    write(project / "test_it.py", "import breaches\ndef test(): breaches.give_up_aloud(True)")
    result = support.run_python("-m", "pytest", "--cagelink-check", status=-signal.SIGABRT)
    assert "the table is corrupt" in result.stderr


@pytest.mark.parametrize("oldest", ["3.9", "3.12"])
def test_none_is_counted_where_the_project_needs_that(project, oldest):
    write(project / "pyproject.toml", f'[project]\nrequires-python = ">={oldest}"')
    is_needed = oldest == "3.9" or sys.version_info < (3, 12)
    check("breaches.return_bare_none()", status=int(is_needed))
    assert found() == [at("over-release", "return_bare_none")] * is_needed


@pytest.mark.skipif(sys.version_info < (3, 14), reason="3.14 added the module")
def test_a_subinterpreter_changes_no_verdict():
    visit = "from concurrent import interpreters; interpreters.create().close()\n"
    check(visit + "breaches.allocate_without_gil(False)", status=0)
    check(visit + "breaches.allocate_without_gil(True)")
    assert found() == [at("no-gil", "allocate_without_gil")]


@pytest.mark.skipif(not shutil.which("gdb"), reason="it needs gdb")
def test_gdb_stops_at_a_fault():
    steps = ["set breakpoint pending on", "break cagelink_fault", "run", "backtrace"]
    program = ["-m", "cagelink", "run", "--check", "-c"]
    command = ["gdb", "-batch", *(f"-ex={step}" for step in steps), "--args", sys.executable]
    command += [*program, "import breaches; breaches.free_with_wrong_family(True)"]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert "breaches.c:{1}".format(*at("", "free_with_wrong_family")) in shown


def test_arguments_that_no_macro_can_take_still_compile(project):
    call = f'PyObject_Size(Py_BuildValue("{"i" * 40}"{", 0" * 40}))'
    write(project / "sample.c", module_source("sample", call))
    assert support.run_script("print(cagelink.load('sample.c').answer())").stdout == "40\n"


SETUP = """from setuptools import Extension, setup
setup(name="sanitized", ext_modules=[Extension("breaches", ["breaches.c"])], py_modules=[])"""


@pytest.fixture(scope="module")
def sanitized(tmp_path_factory):
    """The variables with which `breaches` is found, built with the sanitizer."""
    folder = tmp_path_factory.mktemp("sanitized")
    write(folder / "source" / "setup.py", SETUP)
    for name in ("breaches.c", "faulty.h"):
        shutil.copy(SOURCE.with_name(name), folder / "source")
    options = ["--sanitize", "address", "--target", folder / "site"]
    support.run_cagelink("install", *options, folder / "source")
    return {"CAGELINK_PACKAGES": folder / "site"}


@pytest.mark.parametrize(
    ("name", "kind", "line"),
    [
        ("overrun_block", "overrun", "write_at"),
        ("overrun_malloc_block", "overrun", "write_at"),
        ("overrun_local", "overrun", "overrun_local"),
        ("read_freed_malloc_block", "use-after-free", "read_freed_malloc_block"),
        ("lose_malloc_block", "lost-block", "lose_malloc_block"),
    ],
)
def test_the_sanitizer_gives_the_line_of_an_access(project, sanitized, name, kind, line):
    next(project.glob("breaches.*")).unlink()
    check(f"breaches.{name}(False)", status=0, env=sanitized)
    check(f"breaches.{name}(True)", env=sanitized)
    assert found() == [at(kind, line)]


def test_pytest_loads_the_sanitizer_by_itself(project, sanitized):
    next(project.glob("breaches.*")).unlink()
    tests = (
        "def test_bad(): breaches.overrun_local(True)\ndef test(): breaches.overrun_local(False)"
    )
    write(project / "test_it.py", f"import breaches\n{tests}")
    result = support.run_python("-m", "pytest", "--cagelink-json=out.json", env=sanitized, status=1)
    assert "1 failed, 1 passed" in result.stdout
    assert found() == [at("overrun", "overrun_local")]
