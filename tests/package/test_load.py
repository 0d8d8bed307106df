"""`cagelink.load` on sources: compiling, caching, and errors."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from samples import compile_module, module_source, write, write_module
from support import run_script

import cagelink


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CAGELINK_CACHE", str(tmp_path / "the cache é"))


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """Counts the times that the C compiler has compiled something."""
    log = write(tmp_path / "compiler.log", "")
    script = write(tmp_path / "counting-cc", f'#!/bin/sh\necho "$*" >> {log}\nexec cc "$@"\n')
    script.chmod(0o755)
    monkeypatch.setenv("CC", str(script))
    return lambda: log.read_text().count(" -c ")


def test_a_module_is_named_by_its_stem_and_marked(tmp_path):
    module = cagelink.load(write_module(tmp_path / "sample.c"))
    assert (module.__name__, module.__cagelink__, module.answer()) == ("sample", True, 42)
    assert sys.modules["sample"] is module


def test_an_ordinary_module_of_the_same_name_keeps_its_place(tmp_path):
    assert cagelink.load(write_module(tmp_path / "os.c")).answer() == 42
    assert sys.modules["os"] is os


def test_cxx_links_with_c_sources_and_flags(tmp_path):
    prelude = '#include <string>\n#include "seven.h"'
    main = write_module(tmp_path / "sample.cpp", "std::to_string(seven() * BY).size()", prelude)
    write(tmp_path / "inc" / "seven.h", 'extern "C" int seven(void);')
    other = write(tmp_path / "other.c", "int seven(void) { int new = 7; return new; }")
    options = {"sources": [other], "include_dirs": [tmp_path / "inc"]}
    assert (
        cagelink.load(main, **options, flags=["-DBY=1000", "-std=c++17", "-Werror"]).answer() == 4
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_sources_as_windows_saves_them(tmp_path, encoding):
    folder = tmp_path / "mes projets $1 #2 é"
    write(folder / "local.h", "#define BASE 100")
    text = module_source("sample", "BASE + __LINE__", '#include "local.h" /* é */')
    (folder / "sample.c").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert cagelink.load(folder / "sample.c").answer() == 105


def test_a_module_may_have_an_accent_in_its_name(tmp_path):
    text = module_source("cafe").replace("PyInit_cafe", "PyInitU_caf_dma")
    assert cagelink.load(write(tmp_path / "café.c", text)).__name__ == "café"


def test_the_name_may_differ_from_the_file(tmp_path):
    source = write(tmp_path / "samplemodule.c", module_source("sample"))
    with pytest.raises(ImportError, match=r"no init function PyInit_samplemodule .*PyInit_sample;"):
        cagelink.load(source)
    assert cagelink.load(source, name="package.sample").__name__ == "package.sample"


def test_a_build_is_reused_until_something_that_matters_changes(tmp_path, compilations):
    header = write(tmp_path / "a b é" / "local.h", "#define BASE 1")
    source = write_module(header.with_name("sample.c"), "BASE + MORE", '#include "local.h"')

    def state(more):
        return cagelink.load(source, flags=[f"-DMORE={more}"]).answer(), compilations()

    assert [state(0), state(0), state(10), state(0)] == [(1, 1), (1, 1), (11, 2), (1, 2)]
    times = header.stat()
    header.write_text("#define BASE 2")
    os.utime(header, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert state(0) == (2, 3)
    write_module(source, 5)
    assert state(0) == (5, 4)


def test_a_changed_static_library_is_linked_again(tmp_path):
    source = write_module(tmp_path / "sample.c", "part()", "int part(void);")
    for value in (1, 2):
        write(tmp_path / "part.c", f"int part(void) {{ return {value}; }}")
        subprocess.run("cc -c -fPIC part.c && ar rc libpart.a part.o", shell=True, cwd=tmp_path)
        assert cagelink.load(source, link_flags=[f"-L{tmp_path}", "-lpart"]).answer() == value


@pytest.mark.parametrize("pattern", ["*.so", "manifest.json"])
def test_a_damaged_cache_is_rebuilt(tmp_path, pattern):
    script = f"print(cagelink.load({str(write_module(tmp_path / 'sample.c'))!r}).answer())"
    run_script(script)
    (victim,) = Path(os.environ["CAGELINK_CACHE"]).rglob(pattern)
    victim.write_bytes(victim.read_bytes()[:50])
    assert run_script(script).stdout == "42\n"


def test_processes_share_one_build(tmp_path, compilations):
    script = f"print(cagelink.load({str(write_module(tmp_path / 'sample.c'))!r}).answer())"
    with ThreadPoolExecutor(3) as pool:
        assert [result.stdout for result in pool.map(run_script, [script] * 3)] == ["42\n"] * 3
    assert compilations() == 1


def test_builds_have_line_information(tmp_path):
    module = cagelink.load(write_module(tmp_path / "sample.c"), flags=["-g0"])
    assert b".debug_line" in Path(module.__file__).read_bytes()


def test_a_compile_error_shows_the_compilers_message(tmp_path):
    with pytest.raises(cagelink.BuildError, match=r"sample\.c:5:\d+: error: .*no_such_name"):
        cagelink.load(write_module(tmp_path / "sample.c", "no_such_name"))


@pytest.mark.parametrize(("variable", "cause"), [("CC", "CC names"), ("PATH", "on PATH")])
def test_a_missing_compiler_is_named(tmp_path, monkeypatch, variable, cause):
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv(variable, str(tmp_path / "nowhere"))
    with pytest.raises(cagelink.BuildError, match=f"C compiler not found.*{cause}"):
        cagelink.load(write_module(tmp_path / "sample.c"))


def test_what_is_not_a_module_is_named(tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError, match=r"absent\.c"):
        cagelink.load(tmp_path / "absent.c")
    with pytest.raises(IsADirectoryError):
        cagelink.load(tmp_path)
    with pytest.raises(ImportError, match="neither a source"):
        cagelink.load(write(tmp_path / "notes.txt", ""))
    with pytest.raises(ValueError, match="already built"):
        cagelink.load(compile_module(tmp_path / "sample.so"), flags=["-O0"])
    monkeypatch.setenv("CAGELINK_CACHE", str(tmp_path / "notes.txt"))
    with pytest.raises(cagelink.BuildError, match="CAGELINK_CACHE"):
        cagelink.load(write_module(tmp_path / "sample.c"))
