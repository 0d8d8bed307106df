"""Opening libraries: what is refused, what is rebound, and what `cagelink inspect` says."""

import os
import platform
import re
import shutil
import struct
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from samples import compile_library, compile_module, module_source, write
from support import build_for_cpython, run_cagelink, run_python, source_of

import cagelink

# Declarations of the host's own names, which our headers would otherwise rename.
FROM_LONG = 'PyObject *host_from_long(long) __asm__("PyLong_FromLong");\n'
HOST_ONLY = 'int host_only(void) __asm__("Py_RunMain")'
ORIGIN = "-Wl,-rpath,$ORIGIN/libs"
RPATH = "-Wl,--disable-new-dtags,-rpath,"
RUNPATH = "-Wl,--enable-new-dtags,-rpath,"
REFUSED = "ImportError"
LAZY = "sys.setdlopenflags(os.RTLD_LAZY)"
DEEP = "sys.setdlopenflags(os.RTLD_NOW | os.RTLD_DEEPBIND)"
x86_64_only = pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86-64's folders")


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


@x86_64_only
def test_the_addend_of_a_call_slot_is_ignored(tmp_path):
    """`-z mark-plt` leaves one there, which says where the slot's stub is."""
    value = "PyLong_AsLong(host_from_long(5))"
    library = compile_module(tmp_path / "sample.so", value, FROM_LONG, "-Wl,-z,lazy")
    listing = subprocess.check_output(["readelf", "--relocs", "--wide", library], text=True)
    (words,) = re.findall(r"^(\w+) +(\w+) R_X86_64_JUMP_SLOT +\w+ PyLong_FromLong ", listing, re.M)
    entry, data = struct.pack("<2Q", *(int(word, 16) for word in words)), library.read_bytes()
    assert data.count(entry + bytes(8)) == 1
    library.write_bytes(data.replace(entry + bytes(8), entry + struct.pack("<Q", 0x1030)))
    assert cagelink.load(library).answer() == 5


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
        f"{good}: can load\n  API: pypy\n  rebound from the host to cagelink: PyLong_FromLong\n"
    )
    assert run_cagelink("inspect", bad, status=1).stdout == (
        f"{bad}: cannot load\n  it needs 1 missing symbol: absent\n"
    )
    assert "no such file" in run_cagelink("inspect", tmp_path / "none.so", status=1).stderr


class Scene:
    """A folder of libraries, in which one module is opened by CPython and by the bridge."""

    def __init__(self, folder):
        self.folder = folder

    def library(self, path, source, *flags):
        return compile_library(self.folder / path, source, "-Wl,--no-as-needed", *flags)

    def dep(self, folder, value, *flags, name="libdep.so"):
        """A library whose `dep()` returns `value`."""
        return self.library(f"{folder}/{name}", f"int dep(void) {{ return {value}; }}", *flags)

    def link(self, folder, name="dep"):
        return f"-L{self.folder / folder}", f"-l{name}"

    def module(self, *flags, value="dep()", prelude="int dep(void);"):
        """Builds plain.so for CPython and bridged.so for the bridge, from the same C."""
        includes = {"plain": sysconfig.get_path("include"), "bridged": cagelink.get_include()}
        for name, include in includes.items():
            source = write(self.folder / f"{name}.c", module_source(name, value, prelude))
            command = ["cc", "-shared", "-fPIC", f"-I{include}", source, "-Wl,--no-as-needed"]
            subprocess.run([*command, *flags, "-o", source.with_suffix(".so")], check=True)

    def answer(self, before="", then="x.answer()", *, folder=".", launcher=(), env=None):
        """What the expression `then` gives once the module is `x`, which must be alike for both."""
        loads = (
            f"sys.path.insert(0, os.path.abspath({folder!r})); import plain as x",
            f"x = cagelink.load({folder!r} + '/bridged.so')",
        )
        python, *args = *launcher, sys.executable, "-c"
        script = (
            "import ctypes, os, signal, sys, cagelink\n{}\n"
            "try: {}\nexcept ImportError: print('ImportError')\nelse: print({})"
        )
        plain, bridged = (
            run_python(
                *args, script.format(before, load, then), python=python, cwd=self.folder, env=env
            ).stdout.strip()
            for load in loads
        )
        assert bridged == plain
        return bridged


@pytest.fixture
def scene(tmp_path):
    return Scene(tmp_path / "é => x")


def dynamic_linker():
    maps = Path("/proc/self/maps").read_text()
    return re.search(r"/\S*/ld-(linux|2)\S*", maps)[0]


@x86_64_only
def test_folders_for_this_processor_come_first(scene):
    scene.dep("libs", 1)
    scene.dep("libs/glibc-hwcaps/x86-64-v2", 2)
    scene.module(*scene.link("libs"), ORIGIN)
    assert scene.answer() == "2"
    # The other file is one that the bridge would refuse, were it to read it.
    scene.library("libs/glibc-hwcaps/x86-64-v2/libdep.so", "int no(); int dep() { return no(); }")
    tunables = "glibc.malloc.perturb=0:glibc.cpu.hwcaps=-SSE4_2"
    assert scene.answer("os.environ.clear()", env={"GLIBC_TUNABLES": tunables}) == "1"


@x86_64_only
@pytest.mark.parametrize("token", ["$LIB", "${PLATFORM}"])
def test_tokens_in_a_run_path_are_replaced(scene, token):
    for folder in ("lib", "lib64", "lib/x86_64-linux-gnu", "x86_64", "haswell", "xeon_phi"):
        scene.dep(f"libs/{folder}", 1)
    scene.module(*scene.link("libs/lib"), f"{ORIGIN}/{token}")
    assert scene.answer() == "1"


def test_a_needed_name_may_have_a_token(scene):
    scene.module(scene.dep("libs", 1, "-Wl,-soname,${ORIGIN}/libs/libdep.so"))
    assert scene.answer() == "1"


def test_origin_is_the_folder_of_a_symbolic_link(scene):
    scene.dep("libs", 1)
    scene.dep("links/libs", 2)
    scene.module(*scene.link("libs"), ORIGIN)
    for name in ("plain.so", "bridged.so"):
        (scene.folder / "links" / name).symlink_to(scene.folder / name)
    assert scene.answer(folder="links") == "2"


def test_the_library_path_is_the_one_that_the_process_started_with(scene):
    scene.dep("libs", 1)
    other = scene.dep("other", 2).parent
    scene.module(*scene.link("libs"), RUNPATH + "$ORIGIN/libs")
    assert scene.answer(f"os.environ['LD_LIBRARY_PATH'] = {str(other)!r}") == "1"
    # Only the file that is opened can supply what the module needs.
    scene.library("libs/libdep.so", "")
    assert scene.answer("os.environ.clear()", env={"LD_LIBRARY_PATH": other}) == "2"
    assert scene.answer(env={"LD_LIBRARY_PATH": "absent;other"}) == "2"
    assert scene.answer(launcher=[dynamic_linker(), "--library-path", other]) == "2"


@pytest.mark.parametrize(
    ("tag", "first", "inherited"), [(RPATH, "1", "3"), (RUNPATH, "2", REFUSED)]
)
def test_only_an_rpath_is_inherited_and_precedes_the_library_path(scene, tag, first, inherited):
    scene.dep("libs", 1)
    scene.dep("other", 2)
    scene.module(*scene.link("libs"), tag + "$ORIGIN/libs")
    assert scene.answer(env={"LD_LIBRARY_PATH": scene.folder / "other"}) == first
    scene.dep("libs", 3, name="libinner.so")
    scene.library("libs/libdep.so", "", *scene.link("libs", "inner"))
    assert scene.answer() == inherited


@pytest.mark.skipif(not sysconfig.get_config_var("Py_ENABLE_SHARED"), reason="needs libpython")
def test_the_programs_rpath_serves_a_library_without_a_run_path(scene):
    scene.dep("libs", 1)
    scene.dep("own", 2)
    # A Python that has an RPATH, and otherwise takes itself for this one.
    main = "int Py_BytesMain(); int main(int n, char **v) { return Py_BytesMain(n - 1, v + 1); }"
    libraries, file = sysconfig.get_config_vars("LIBDIR", "INSTSONAME")
    if not os.path.exists(f"{libraries}/{file}"):
        pytest.skip("this Python has no library to link a program to")
    program = scene.folder / "program"
    command = ["cc", write(program.with_suffix(".c"), main), f"{libraries}/{file}", "-o", program]
    subprocess.run([*command, f"{RPATH}$ORIGIN/libs:{libraries}"], check=True)
    for flags, expected in ([], "1"), ([RUNPATH + "$ORIGIN/own"], "2"), ([RUNPATH + "/"], REFUSED):
        scene.module(*scene.link("libs"), *flags)
        assert scene.answer(launcher=[program]) == expected


def test_a_library_may_shun_the_systems_folders(scene):
    scene.module("-lresolv", value="1")
    assert scene.answer() == "1"
    scene.module("-lresolv", "-Wl,-z,nodefaultlib", value="1")
    # A Python that runs outside its own system finds the library through its RPATH.
    assert scene.answer() == (REFUSED if dynamic_linker().startswith(("/lib", "/usr")) else "1")


@pytest.mark.parametrize(("offset", "byte"), [(4, 1), (18, 243)], ids=["32-bit", "riscv"])
def test_a_file_for_another_processor_is_passed_over(scene, offset, byte):
    right, wrong = scene.dep("libs", 1), scene.dep("first", 2)
    scene.module(*scene.link("libs"), RUNPATH + "$ORIGIN/first:$ORIGIN/libs")
    data = bytearray(wrong.read_bytes())
    data[offset] = byte
    wrong.write_bytes(data)
    assert scene.answer() == "1"
    right.unlink()
    assert "libdep.so, which was built for another processor" in refusal(
        scene.folder / "bridged.so"
    )


@pytest.mark.parametrize("size", [10, 700, 5000])
def test_a_truncated_needed_library_is_named(scene, size):
    library = scene.dep("libs", 1, name="libcut.so")
    scene.module(*scene.link("libs", "cut"), ORIGIN)
    os.truncate(library, size)
    assert "libcut.so, which is truncated" in refusal(scene.folder / "bridged.so")


def test_a_damaged_library_that_is_needed_by_its_path_is_named(scene):
    scene.library("libs/libsound.so", "")
    library = scene.dep("libs", 1, name="libtext.so")
    scene.module(*scene.link("libs", "sound"), library, ORIGIN)
    library.write_text("not a library\n" * 9)
    assert scene.answer() == REFUSED
    message = refusal(scene.folder / "bridged.so")
    assert "libtext.so" in message and "libsound.so" not in message


@pytest.mark.parametrize("shadowed", ["needs more", "damaged", "absent"])
def test_a_loaded_soname_is_not_searched_for(scene, shadowed):
    scene.dep("other", 2, "-Wl,-soname,libdep.so", name="libdep.so.1.2")
    scene.library("libs/libbad.so", "int no(void); int bad(void) { return no(); }")
    scene.library("libs/libmore.so", "")
    own = scene.dep("libs", 1, *scene.link("libs", "bad"), RUNPATH + "$ORIGIN")
    scene.module(*scene.link("libs"), "-lmore", ORIGIN)
    if shadowed == "damaged":
        own.write_text("not a library\n" * 9)
    elif shadowed == "absent":
        own.unlink()
    assert scene.answer("ctypes.CDLL('other/libdep.so.1.2')") == "2"


def test_a_loaded_file_does_not_take_a_name_that_it_never_had(scene):
    scene.dep("libs", 1)
    versioned = scene.dep("system", 2, "-Wl,-soname,libdep.so.1", name="libdep.so.1")
    versioned.with_suffix("").symlink_to(versioned)
    scene.module(*scene.link("libs"), RPATH + "$ORIGIN/libs")
    env = {"LD_LIBRARY_PATH": versioned.parent}
    assert scene.answer("ctypes.CDLL('libdep.so.1')", env=env) == "1"


def test_a_folder_that_was_absent_at_the_start_is_treated_as_the_linker_does(scene):
    scene.dep("libs", 1)
    scene.dep("other", 2)
    scene.module(*scene.link("libs"), RUNPATH + "$ORIGIN/libs")
    link = "os.symlink('other', 'late'); import atexit; atexit.register(os.unlink, 'late')"
    # Newer linkers do look again, and so `answer` is left to compare the bridge with this one.
    assert scene.answer(link, env={"LD_LIBRARY_PATH": f"{scene.folder}/late:/"}) in ("1", "2")


def test_a_filter_brings_in_its_filtee(scene):
    scene.dep("libs", 2, name="libbetter.so")
    scene.dep("libs", 1, "-Wl,-f,libbetter.so,-f,libabsent.so", RUNPATH + "$ORIGIN")
    scene.module(*scene.link("libs"), ORIGIN)
    assert scene.answer() == "2"
    text = 'void *f(long) __asm__("PyLong_FromLong"); int dep(void) { return !f(1); }'
    scene.library("libs/libbetter.so", text)
    assert "libbetter.so, which was built for CPython" in refusal(scene.folder / "bridged.so")


def test_global_definitions_come_first_except_under_deepbind(scene):
    scene.dep("libs", 1)
    scene.dep("other", 2, name="libglobal.so")
    scene.module(*scene.link("libs"), ORIGIN)
    shared = "ctypes.CDLL('other/libglobal.so', os.RTLD_GLOBAL)"
    preload = {"LD_PRELOAD": "other/libglobal.so"}
    assert scene.answer(shared) == scene.answer(env=preload) == "2"
    assert scene.answer(f"{shared}; {DEEP}") == scene.answer(DEEP, env=preload) == "1"


@pytest.mark.parametrize("before", ["", LAZY, DEEP])
def test_an_allocator_is_the_one_that_the_linker_chose(scene, before):
    new = 'void *new(unsigned long size) __asm__("_Znwm");'
    define = new + "void *new(unsigned long size) {{ return (void *){}; }}"
    scene.library("libs/libnew.so", define.format(1))
    scene.library("other/libnew.so", define.format(2))
    scene.module(*scene.link("libs", "new"), ORIGIN, value="(long)new(8)", prelude=new)
    expected = "1" if before == DEEP else "2"
    assert scene.answer(before, env={"LD_PRELOAD": "other/libnew.so"}) == expected


def test_the_checker_keeps_a_preloaded_allocator(scene):
    new = 'long *new(unsigned long size) __asm__("_Znwm");'
    define = new + "long *new(unsigned long size) {{ static long at[] = {{0, {}}}; return at; }}"
    scene.library("libs/libnew.so", define.format(1))
    scene.library("other/libnew.so", define.format(2))
    scene.module(
        *scene.link("libs", "new"), ORIGIN, value="(kept = new(8))[1]", prelude=new + "long *kept;"
    )
    assert scene.answer(env={"LD_PRELOAD": "other/libnew.so", "CAGELINK_CHECK": "1"}) == "2"


@pytest.mark.parametrize(
    ("use", "flag", "expected"),
    [
        ("absent()", "-Wl,-z,lazy", "1"),
        ("absent()", "-Wl,-z,now", REFUSED),
        ("(long)absent", "-Wl,-z,lazy", REFUSED),
    ],
)
def test_a_lazy_call_needs_no_definition(scene, use, flag, expected):
    scene.module(flag, value=f"self ? 1 : {use}", prelude="int absent(void);")
    assert scene.answer(LAZY) == expected
    assert scene.answer() == REFUSED


def test_a_lazy_call_still_may_not_reach_the_host(scene):
    scene.module("-Wl,-z,lazy", value="self ? 1 : host_only()", prelude=f"{HOST_ONLY};")
    code = f"import os, sys, cagelink; {LAZY}; cagelink.load('bridged.so')"
    assert "only the host has it" in run_python("-c", code, cwd=scene.folder, status=1).stderr


def test_a_symbol_that_no_relocation_uses_may_be_missing(scene):
    scene.module("-Wl,-u,absent", value="1", prelude='__asm__(".globl absent");')
    assert scene.answer() == "1"


def test_a_loaded_library_is_not_bound_again(scene):
    text = "int up(void); int dep(void) { return up(); }"
    scene.library("libs/libdep.so", text)
    flags = [*scene.link("libs"), ORIGIN]
    scene.library("libuser.so", "int up(void) { return 5; }", *flags)
    scene.module(*flags)
    assert scene.answer() == REFUSED
    assert scene.answer("ctypes.CDLL('./libuser.so')") == "5"


def test_symbol_versions_must_match(scene):
    def build(version, value):
        script = write(scene.folder / "versions", f"{version} {{ global: dep; }};")
        scene.dep("libs", value, f"-Wl,--version-script,{script}")

    build("V1", 1)
    scene.module(*scene.link("libs"), ORIGIN)
    assert scene.answer() == "1"
    build("V2", 2)
    assert scene.answer() == REFUSED


def test_a_weak_import_is_null_until_something_defines_it(scene):
    scene.dep("other", 2)
    scene.module(value="dep ? dep() : 0", prelude="int dep(void) __attribute__((weak));")
    assert scene.answer("ctypes.CDLL('other/libdep.so')") == "0"
    assert scene.answer("ctypes.CDLL('other/libdep.so', os.RTLD_GLOBAL)") == "2"


def test_the_other_dlopen_flags_are_honoured(scene):
    scene.dep("libs", 1)
    scene.module(*scene.link("libs"), ORIGIN)
    is_global = "hasattr(ctypes.CDLL(None), 'dep')"
    start = "cagelink.collect(); sys.setdlopenflags(os.RTLD_NOW | os.RTLD_{})"
    assert scene.answer(start.format("NODELETE"), is_global) == "False"
    assert scene.answer(start.format("GLOBAL"), is_global) == "True"
    assert scene.answer(start.format("NOLOAD")) == REFUSED


@pytest.mark.parametrize("before", ["signal.signal(signal.SIGCHLD, signal.SIG_IGN)", "os.close(0)"])
def test_the_search_works_in_a_daemons_surroundings(scene, before):
    scene.dep("libs", 1)
    scene.module(*scene.link("libs"), ORIGIN)
    stack = "[line.split()[1] for line in open('/proc/self/maps') if '[stack]' in line]"
    assert scene.answer(before, f"x.answer(), *{stack}") == "1 rw-p"


def test_a_library_that_needs_only_loaded_ones_starts_no_process(scene):
    scene.dep("libs", 1)
    scene.module(*scene.link("libs"), ORIGIN)
    shutil.copy(scene.folder / "bridged.so", scene.folder / "bridged.again.so")
    code = """if True:
        import cagelink, resource
        for path in "bridged.so", "bridged.again.so":
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            cagelink.load(path)
            print(resource.getrusage(resource.RUSAGE_CHILDREN) != before)"""
    assert run_python("-c", code, cwd=scene.folder).stdout.split() == ["True", "False"]


def test_a_library_on_the_systems_path_does_not_run_before_it_is_checked(scene):
    text = """#include <stdio.h>
        void *f(long) __asm__("PyLong_FromLong"); int dep(void) { return !f(1); }
        __attribute__((constructor)) static void run(void) { puts("ran"); }"""
    library = scene.library("libs/libdep.so", text)
    scene.module(*scene.link("libs"))
    args = ["--library-path", library.parent, sys.executable, "-m", "cagelink", "inspect"]
    result = run_python(*args, scene.folder / "bridged.so", python=dynamic_linker(), status=1)
    assert "libdep.so, which was built for CPython" in result.stdout
    assert "ran" not in result.stdout.split()
