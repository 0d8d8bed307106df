"""Small extensions written on the spot, for the tests of building, loading and installing."""

import subprocess

import cagelink
from cagelink._base import paths

_MODULE = """#include <Python.h>
{prelude}
static PyObject *answer(PyObject *self, PyObject *unused)
{{
    return PyLong_FromLong({value});
}}
static PyMethodDef methods[] = {{{{"answer", answer, METH_NOARGS, NULL}}, {{NULL}}}};
static PyModuleDef definition = {{PyModuleDef_HEAD_INIT, "sample", NULL, 0, methods}};
PyMODINIT_FUNC {init}(void)
{{
    return PyModuleDef_Init(&definition);
}}
"""


def module_source(name, value=42, prelude=""):
    """The C of a module whose `answer()` returns the C expression `value`."""
    return _MODULE.format(init=paths.init_function(name), value=value, prelude=prelude)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def write_module(path, value=42, prelude=""):
    return write(path, module_source(paths.module_name(path), value, prelude))


def compile_library(path, source, *flags):
    """Compiles the text `source` against cagelink's headers into the library `path`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    headers = cagelink.get_include("pypy")
    command = ["cc", "-shared", "-fPIC", f"-I{headers}", "-o", path, "-xc", "-"]
    subprocess.run([*command, "-xnone", *flags], input=source.encode(), check=True)
    return path


def compile_module(path, value=42, prelude="", *flags):
    return compile_library(path, module_source(paths.module_name(path), value, prelude), *flags)
