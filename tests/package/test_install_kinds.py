"""`cagelink install` on builds that run their modules, share a C API, or cannot work."""

import subprocess
import sysconfig

import numpy as np
import pytest
from data.backend import write_wheel
from samples import compile_library, compile_module, module_source
from support import run_cagelink
from test_install import ANSWER, PLATFORM, index, packages, project, publish

from cagelink._base import paths
from cagelink._install.stand_ins import cargo

__all__ = ["index", "packages"]

PROVIDER = """
static int api = 7;
static long offered(PyObject *module) {
    return PyModule_AddObject(module, "_C_API", PyCapsule_New(&api, "provider._C_API", NULL));
}
"""
USER = """
static long taken(void) {
    Py_XDECREF(PyObject_CallMethod(PyImport_ImportModule("provider"), "answer", NULL));
    int *api = PyCapsule_Import("provider._C_API", 0);
    return api ? *api : -1;
}
"""


def test_a_build_may_run_the_module_that_it_has_made(tmp_path):
    folder = project(tmp_path / "sample")
    with (folder / "backend.py").open("a") as backend:
        backend.write(
            "plain = build_wheel\n"
            "def build_wheel(*arguments):\n"
            "    import sys\n"
            "    name = plain(*arguments)\n"
            "    code = 'import sys; sys.path += [\"src\"]; import sample'\n"
            "    code += '; print(sample.answer())'\n"
            "    assert subprocess.check_output([sys.executable, '-IS', '-c', code]) == b'42\\n'\n"
            "    return name\n"
        )
    assert "runs the modules that it makes" in run_cagelink("install", folder).stderr
    assert run_cagelink("run", "-c", ANSWER).stdout == "42 True\n"


def test_a_dependency_whose_c_api_is_used_is_built_for_the_bridge(tmp_path, index):
    publish(project(tmp_path / "provider-1.0", "provider", "1.0", "offered(self)", PROVIDER), index)
    publish(project(tmp_path / "other-1.0", "other"), index)
    folder = project(tmp_path / "user", value="taken()", prelude=USER, needs=["provider", "other"])
    assert "uses the C API of provider" in run_cagelink("install", folder).stderr
    code = f"{ANSWER}; import provider, other; print('__cagelink__' in dir(other))"
    assert run_cagelink("run", "-c", code).stdout == "7 True\nFalse\n"


FUNCTIONS = """
static int seven(void) { return 7; }
static long offered(PyObject *module) {
    PyObject *table = Py_BuildValue("{sN}", "seven", PyCapsule_New(seven, "%s", NULL));
    return PyModule_AddObject(module, "__pyx_capi__", table);
}
"""
CALLER = """
static long taken(void) {
    PyObject *table = PyObject_GetAttrString(PyImport_ImportModule("provider.c"), "__pyx_capi__");
    PyObject *capsule = PyDict_GetItemString(table, "seven");
    int (*seven)(void) = PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule));
    return seven ? seven() : -1;
}
"""


def ordinary_library(path, source):
    path.parent.mkdir(parents=True, exist_ok=True)
    includes = [f"-I{sysconfig.get_path('include')}"]
    command = ["cc", "-shared", "-fPIC", *includes, "-o", path, "-xc", "-"]
    subprocess.run(command, input=source.encode(), check=True)
    return path


@pytest.mark.parametrize(
    ("signature", "stays"), [("int (void)", True), ("int (PyObject *)", False)]
)
def test_a_dependency_whose_functions_have_no_objects_stays_ordinary(
    tmp_path, index, signature, stays
):
    name = f"provider/c{sysconfig.get_config_var('EXT_SUFFIX')}"
    source = module_source("c", "offered(self)", FUNCTIONS % signature)
    library = ordinary_library(tmp_path / name, source).read_bytes()
    files = {name: library, "provider/__init__.py": b"from . import c; c.answer()"}
    write_wheel(index, "provider", "1.0", files)
    folder = project(tmp_path / "user", value="taken()", prelude=CALLER, needs=["provider"])
    assert ("uses the C API of provider" not in run_cagelink("install", folder).stderr) == stays
    ran = run_cagelink("run", "-c", ANSWER, status=0 if stays else 1)
    assert ran.stdout == "7 True\n" * stays


def test_numpy_stays_ordinary_beside_a_user_of_its_api(tmp_path, packages):
    prelude = f'#include "{np.get_include()}/numpy/arrayobject.h"'
    value = "PyArray_ImportNumPyAPI() + PyDataType_ELSIZE(PyArray_DescrFromType(NPY_INT16))"
    folder = project(tmp_path / "user", value=value, prelude=prelude, needs=["numpy"])
    built = run_cagelink("install", folder, env={"CPATH": np.get_include()})
    assert "C API of numpy" not in built.stderr
    assert not (packages / "numpy").exists()
    assert run_cagelink("run", "-c", ANSWER).stdout == "2 True\n"


def test_an_ordinary_extension_is_refused_the_capsule_of_a_bridged_one(tmp_path):
    compile_module(tmp_path / f"provider{paths.SUFFIX}", "offered(self)", PROVIDER)
    # The capsule's name is in no string of the library.
    computed = USER.replace('"provider._C_API"', 'strcat((char[32]){"prov"}, "ider._C_API")')
    ordinary_library(tmp_path / "user.so", module_source("user", "taken()", computed))
    ran = run_cagelink("run", "-c", "import user; user.answer()", cwd=tmp_path, status=1)
    assert "ImportError" in ran.stderr
    assert f"uses the C API of {tmp_path}/provider" in ran.stderr


@pytest.mark.parametrize(
    ("value", "prelude", "cause"),
    [
        ("!PyThreadState_Get()->cframe", "", "the interpreter's own stacks"),
        ("!PyEval_GetFrame()->f_frame", "#include <internal/pycore_frame.h>", "own frames"),
        ("1", "#include <internal/pycore_interp.h>", "private headers"),
        ("!((PyDictObject *)self)->ma_keys", "", "cannot keep right (ma_keys)"),
    ],
)
def test_what_cannot_work_is_named_above_the_compilers_output(tmp_path, value, prelude, cause):
    folder = project(tmp_path / "sample", value=value, prelude=prelude)
    message = run_cagelink("install", folder, status=1).stderr
    assert cause in message.partition("cagelink: error: ")[2].splitlines()[0]


def wheel_for(abi, folder, index, version):
    module = compile_module(folder / f"sample.pypy311-{abi}-{PLATFORM[6:]}-linux-gnu.so")
    tag = f"pp311-pypy311_{abi}-{PLATFORM}"
    return write_wheel(index, "sample", version, {module.name: module.read_bytes()}, tag)


@pytest.mark.parametrize("abi", ["pp73", "pp80"])
def test_a_wheel_of_each_measured_abi_loads_and_a_later_version_is_named(tmp_path, index, abi):
    wheel_for(abi, tmp_path, index, "1.0")
    write_wheel(index, "sample", "2.0", {"sample.py": ""}, f"pp311-pypy311_pp99-{PLATFORM}")
    publish(project(tmp_path / "sample-2.0", version="2.0"), index)
    assert (
        "sample 2.0 has no wheel that cagelink loads"
        in run_cagelink("install", "--wheel", "sample").stderr
    )
    assert run_cagelink("run", "-c", ANSWER).stdout == "42 True\n"


def test_a_wheel_for_pypys_own_cffi_is_refused_with_the_way_round(tmp_path, index):
    name = f"sample.pypy311-pp73-{PLATFORM[6:]}-linux-gnu.so"
    module = compile_library(tmp_path / name, "void _cffi_pypyinit_sample(void) {}")
    tag = f"pp311-pypy311_pp73-{PLATFORM}"
    write_wheel(index, "sample", "1.0", {name: module.read_bytes()}, tag)
    message = run_cagelink("install", "--wheel", "sample", status=1).stderr
    assert "the cffi that is part of PyPy" in message
    assert "`cagelink install sample`" in message


def test_rust_keeps_its_lines_and_build_scripts_are_left_alone():
    settings = {"flags": ["-ffile-prefix-map=/copy=/project"], "cargo": "/cargo", "abi3t": False}
    library = ["rustc", "--crate-type", "cdylib", "-C", "strip=symbols", "-Copt-level=3"]
    changed = cargo.rustc_arguments(library, settings)
    assert not any("strip" in word for word in changed)
    assert {"-Copt-level=3", "-Cdebuginfo=1", "--remap-path-prefix=/copy=/project"} <= set(changed)
    script = ["rustc", "--crate-type", "bin", "-C", "strip=symbols"]
    assert cargo.rustc_arguments(script, settings) == script
