"""`cagelink install` on builds that run their modules, share a C API, or cannot work."""

import pytest
from data.backend import write_wheel
from samples import compile_library, compile_module
from support import run_cagelink
from test_install import ANSWER, PLATFORM, index, packages, project, publish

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
