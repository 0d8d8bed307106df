"""Opening libraries: what is refused, what is rebound, and what `cagelink inspect` says."""

import re
from pathlib import Path

import pytest
from samples import compile_library, compile_module, write
from support import build_for_cpython, run_cagelink, source_of

import cagelink

# Declarations of the host's own names, which our headers would otherwise rename.
FROM_LONG = 'PyObject *host_from_long(long) __asm__("PyLong_FromLong");\n'
HOST_ONLY = 'int host_only(void) __asm__("Py_RunMain")'
ORIGIN = "-Wl,-rpath,$ORIGIN/libs"


def refusal(path):
    with pytest.raises(ImportError) as caught:
        cagelink.load(path)
    assert str(path) in str(caught.value)
    return str(caught.value).replace(str(path), "")


def test_a_library_loads_by_a_relative_path(tmp_path, monkeypatch):
    monkeypatch.chdir(compile_module(tmp_path / "é x" / "sample.so").parent)
    assert cagelink.load("sample.so").answer() == 42


def test_a_library_cut_anywhere_is_truncated(tmp_path):
    whole = compile_module(tmp_path / "sample.so").read_bytes()
    for size in (0, 3, 20, 64, 700, len(whole) // 2, len(whole) - 1):
        (tmp_path / "sample.so").write_bytes(whole[:size])
        assert f"is truncated: it has {size} bytes" in refusal(tmp_path / "sample.so")


def test_other_files_are_not_libraries(tmp_path):
    assert "not an ELF" in refusal(write(tmp_path / "text.so", "version 1, a pointer file\n" * 9))
    assert "not a shared library" in refusal(compile_module(tmp_path / "object.so", 1, "", "-c"))


def test_another_processor_is_named(tmp_path):
    data = bytearray(compile_module(tmp_path / "sample.so").read_bytes())
    data[18:20] = (243).to_bytes(2, "little")
    (tmp_path / "sample.so").write_bytes(data)
    assert "another processor: riscv" in refusal(tmp_path / "sample.so")


def test_a_build_for_cpython_is_refused():
    assert "built for CPython" in refusal(build_for_cpython(source_of("hello")))


def test_a_library_with_no_init_function_is_refused(tmp_path):
    library = compile_library(tmp_path / "plain.so", "int one(void) { return 1; }")
    assert "no init function PyInit_plain" in refusal(library)


def test_every_missing_symbol_is_listed_before_any_code_runs(tmp_path):
    witness = tmp_path / "ran"
    compile_library(
        tmp_path / "libs" / "libpart.so", "int deep(void); int part() { return deep(); }"
    )
    prelude = f"""
        int PyPyNot_There(void), part(void); extern int no_data; {HOST_ONLY};
        __attribute__((constructor)) static void run(void) {{ fopen("{witness}", "w"); }}"""
    value = "PyPyNot_There() + no_data + host_only() + part()"
    flags = [f"-L{tmp_path}/libs", "-lpart", ORIGIN]
    message = refusal(compile_module(tmp_path / "sample.so", value, prelude, *flags))
    assert message.endswith(
        "4 missing symbols: PyPyNot_There, Py_RunMain (only the host has it), deep, no_data "
        "(PyNot_There links as PyPyNot_There)"
    )
    assert not witness.exists()


def test_a_needed_library_must_exist_and_keep_off_the_host(tmp_path):
    text = 'void *f(long) __asm__("PyLong_FromLong"); long part(void) { return !f(1); }'
    part = compile_library(tmp_path / "libs" / "libhosted.so", text)
    flags = [f"-L{part.parent}", "-lhosted", ORIGIN]
    library = compile_module(tmp_path / "sample.so", "part()", "long part(void);", *flags)
    assert re.search(r"libhosted\.so, which was built for CPython", refusal(library))
    part.unlink()
    assert "libhosted.so, which cannot be opened" in refusal(library)


@pytest.mark.parametrize("flag", ["-Wl,-z,lazy", "-Wl,-z,relro,-z,now", "-fno-plt"])
def test_unprefixed_imports_are_rebound(tmp_path, flag):
    prelude = f"""{FROM_LONG}
        extern char host_type[] __asm__("PyLong_Type");
        static void *const volatile table[] = {{(void *)host_from_long, host_type + 8}};"""
    checks = [
        "Py_TYPE(host_from_long(5)) == &PyLong_Type",
        "table[0] == (void *)PyLong_FromLong",
        "table[1] == (char *)&PyLong_Type + 8",
    ]
    value = " + ".join(f"({check})" for check in checks)
    library = compile_module(tmp_path / "sample.so", value, prelude, flag)
    assert cagelink.load(library).answer() == 3


def test_read_only_pages_stay_read_only(tmp_path):
    def permissions(folder, value):
        library = tmp_path / folder / "sample.so"
        cagelink.load(compile_module(library, value, FROM_LONG, "-Wl,-z,relro,-z,now"))
        maps = Path("/proc/self/maps").read_text().splitlines()
        return [line.split()[1] for line in maps if line.endswith(str(library))]

    assert permissions("rebound", "!host_from_long(1)") == permissions("untouched", "1")


def test_a_bundled_library_is_rebound_too(tmp_path):
    text = f"#include <Python.h>\n{FROM_LONG}"
    text += "int part(void) { return host_from_long == PyLong_FromLong; }"
    compile_library(tmp_path / "libs" / "libmixed.so", text)
    flags = [f"-L{tmp_path}/libs", "-lmixed", ORIGIN]
    for name in ("first.so", "second.so"):
        library = compile_module(tmp_path / name, "part()", "int part(void);", *flags)
        assert cagelink.load(library).answer() == 1


def test_the_host_does_not_answer_a_weak_import(tmp_path):
    prelude = f"{HOST_ONLY} __attribute__((weak));"
    assert cagelink.load(compile_module(tmp_path / "s.so", "!host_only", prelude)).answer() == 1


def test_the_host_does_not_replace_a_librarys_own_function(tmp_path):
    prelude = 'int own(void) __asm__("Py_GetBuildInfo"); int own(void) { return 7; }'
    assert cagelink.load(compile_module(tmp_path / "s.so", "own()", prelude)).answer() == 7


def test_inspect_gives_a_verdict_on_each_library(tmp_path):
    good = compile_module(tmp_path / "good.so", "!host_from_long(1)", FROM_LONG)
    bad = compile_module(tmp_path / "bad.so", "absent()", "int absent(void);")
    assert run_cagelink("inspect", good).stdout == (
        f"{good}: can load\n  rebound from the host to cagelink: PyLong_FromLong\n"
    )
    assert run_cagelink("inspect", bad, status=1).stdout == (
        f"{bad}: cannot load\n  it needs 1 missing symbol: absent\n"
    )
    assert "no such file" in run_cagelink("inspect", tmp_path / "none.so", status=1).stderr
