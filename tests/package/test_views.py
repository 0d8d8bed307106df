"""The two views of the C API: which one a build gets, and how the user learns of it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from samples import write, write_module
from support import run_cagelink, run_python
from test_install import ANSWER, index, packages, project  # noqa: F401

import cagelink
from cagelink._base import paths

WHICH = """#ifdef PYPY_VERSION
#define WHICH -PY_MINOR_VERSION
#else
#define WHICH PY_MINOR_VERSION
#endif"""
HOST, PYPY = sys.version_info.minor, -11
# Each is right on PyPy, and fails in its own way in the host view.
ONLY_FOR_PYPY = {
    "ma_keys": "void *keys(PyDictObject *op) { return op->ma_keys; }",
    "PyNo_Such": "int PyNo_Such(void);\nint use(void) { return PyNo_Such(); }",
    "_PyEval_Undeclared": "int use(void) { return _PyEval_Undeclared(); }",
}


def only_for_pypy(cause):
    return f"{WHICH}\n#ifndef PYPY_VERSION\n{ONLY_FOR_PYPY[cause]}\n#endif"


@pytest.mark.parametrize(("api", "expected"), [(None, HOST), ("host", HOST), ("pypy", PYPY)])
def test_load_builds_in_the_view_that_is_asked_for(tmp_path, capsys, api, expected):
    source = write_module(tmp_path / "viewed.c", "WHICH", WHICH)
    assert cagelink.load(source, api=api).answer() == expected
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("cause", ONLY_FOR_PYPY)
def test_load_falls_back_with_the_first_error(tmp_path, capsys, cause):
    source = write_module(tmp_path / "viewed.c", "WHICH", only_for_pypy(cause))
    assert cagelink.load(source).answer() == PYPY
    (notice,) = capsys.readouterr().err.splitlines()
    assert "built with PyPy's" in notice and cause in notice
    with pytest.raises(ImportError, match=cause):
        cagelink.load(source, api="host")


def test_an_error_in_both_views_is_the_hosts(tmp_path):
    prelude = "#ifdef PYPY_VERSION\n#error second\n#else\n#error first\n#endif"
    with pytest.raises(cagelink.BuildError, match="#error first"):
        cagelink.load(write_module(tmp_path / "viewed.c", prelude=prelude))


def test_an_unknown_view_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"'cpython' is not a view.*host, pypy"):
        cagelink.get_include("cpython")
    with pytest.raises(ValueError, match="not a view"):
        cagelink.load(write_module(tmp_path / "viewed.c"), api=True)


def build_by_hand(library, include, *flags):
    """As CMake would: with a system folder, and without the sections that nothing uses."""
    flags = ["-isystem", include, "-ffunction-sections", "-Wl,--gc-sections", "-s", *flags]
    source = write_module(library.with_name("viewed.c"), "WHICH", WHICH)
    command = ["cc", "-shared", "-fPIC", *flags, source, "-o", library]
    subprocess.run(command, check=True)
    return library


@pytest.mark.parametrize(("api", "answer"), [((), HOST), (("host",), HOST), (("pypy",), PYPY)])
def test_a_view_needs_only_its_folder_and_the_hosts_is_the_default(tmp_path, api, answer):
    library = build_by_hand(tmp_path / f"viewed{paths.SUFFIX}", cagelink.get_include(*api))
    assert cagelink.load(library).answer() == answer
    assert f"API: {api[0] if api else 'host'}" in run_cagelink("inspect", library).stdout


def test_damaged_headers_in_the_cache_are_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("CAGELINK_CACHE", str(tmp_path))
    header = Path(cagelink.get_include("host"), "cagelink", "layout.h")
    header.unlink()
    assert header.parents[1] == Path(cagelink.get_include("host")) and header.exists()


def test_a_build_for_a_later_version_is_refused(tmp_path):
    include = Path(shutil.copytree(cagelink.get_include("host"), tmp_path / "include"))
    versions = include / "patchlevel.h"
    versions.write_text(versions.read_text().replace(f"MINOR_VERSION {HOST}", "MINOR_VERSION 16"))
    library = build_by_hand(tmp_path / f"viewed{paths.SUFFIX}", include)
    with pytest.raises(ImportError, match=rf"API of Python 3\.16, and this is 3\.{HOST}"):
        cagelink.load(library)


@pytest.mark.parametrize(("options", "expected"), [([], HOST), (["--api=pypy"], PYPY)])
def test_install_builds_in_the_view_that_is_asked_for(tmp_path, options, expected):
    prelude = f"{WHICH}\nvoid *first(PyListObject *list) {{\n#ifndef PYPY_VERSION\n"
    prelude += "return list->ob_item[0];\n#endif\nreturn list; }"
    run_cagelink("install", *options, project(tmp_path / "p", value="WHICH", prelude=prelude))
    assert run_cagelink("run", "-c", ANSWER).stdout.split() == [str(expected), "True"]


@pytest.mark.parametrize("cause", ONLY_FOR_PYPY)
def test_install_falls_back_with_the_first_error(tmp_path, cause):
    folder = project(tmp_path / "p", value="WHICH", prelude=only_for_pypy(cause))
    assert cause in run_cagelink("install", "--api=host", folder, status=1).stderr
    said = run_cagelink("install", folder).stderr.splitlines()
    assert any("built with PyPy's" in line and cause in line for line in said)
    assert run_cagelink("run", "-c", ANSWER).stdout.split() == [str(PYPY), "True"]


@pytest.mark.parametrize("options", [[], ["-n2"]])
def test_the_summary_of_a_run_gives_each_modules_view(tmp_path, options):
    for name in ("first", "second"):
        write_module(tmp_path / f"{name}.c")
    test = "cagelink.load('first.c'); cagelink.load('second.c', api='pypy')"
    write(tmp_path / "test_both.py", f"import cagelink\ndef test_both(): {test}\n")
    said = run_python("-m", "pytest", "--cagelink", *options, cwd=tmp_path).stdout
    assert "with the host API: first\n" in said and "with the pypy API: second\n" in said
