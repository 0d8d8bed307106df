"""Builds from before `PyBytes_AS_STRING` followed a pointer read the data at `ob_sval`."""

import pytest
from support import run_script

SOURCE = """
#include <Python.h>

static PyObject *first(PyObject *module, PyObject *data) {
    return PyLong_FromLong(((PyBytesObject *)data)->ob_sval[0]);
}

static PyMethodDef functions[] = {{"first", first, METH_O}, {0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "earlier", 0, -1, functions};
PyMODINIT_FUNC PyInit_earlier(void) { return PyModule_Create(&definition); }
"""
# Those headers declared the field, and left no note.
FLAGS = ["-DCAGELINK_NOTE_H", "-DCAGELINK_COMPUTES_FIELDS"]


@pytest.fixture
def use_earlier(tmp_path):
    source = tmp_path / "earlier.c"
    source.write_text(SOURCE)
    return f"print(cagelink.load({str(source)!r}, flags={FLAGS}, api='pypy').first(b'A' * 100))"


def test_one_that_loads_first_gets_the_data(use_earlier):
    assert run_script(use_earlier).stdout == "65\n"


def test_one_that_comes_too_late_is_refused(use_earlier):
    result = run_script(f"load_ext('copies').misalignment(b'data'); {use_earlier}", status=1)
    assert "an earlier cagelink built it" in result.stderr


def test_one_in_the_folder_of_packages_is_expected(use_earlier, tmp_path):
    from cagelink._base.paths import SUFFIX

    (info := tmp_path / "earlier-1.0.dist-info").mkdir()
    (info / "RECORD").write_text(f"earlier{SUFFIX},,\n")
    script = f"load_ext('copies').misalignment(b'data'); {use_earlier}"
    assert run_script(script, env={"CAGELINK_PACKAGES": tmp_path}).stdout == "65\n"
