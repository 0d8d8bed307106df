"""The headers: they compile cleanly, have PyPy's layout and CPython's constants, and are honest."""

import csv
import importlib.util
import platform
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support import ROOT, STRICT, TESTS, run_python

import cagelink
from cagelink._compile.toolchain import compiler
from cagelink._compile.views import VIEWS

spec = importlib.util.spec_from_file_location("generate_abi", ROOT / "tools" / "generate_abi.py")
generate_abi = importlib.util.module_from_spec(spec)
spec.loader.exec_module(generate_abi)

INCLUDE = Path(cagelink.get_include("pypy"))
NATIVE = importlib.util.find_spec("cagelink._native").origin
EVERYTHING = "".join(f"#include <{name}>\n" for name in generate_abi.ENTRY_HEADERS)
STANDARDS = ["c99", "c11", "c++11", "c++17"]


def compile_source(source, *flags, standard="c11", include=INCLUDE):
    """The compiler's output for `source`, which must raise no warning."""
    variable, language = ("CXX", "c++") if "+" in standard else ("CC", "c")
    command = [*compiler(variable), f"-std={standard}", *STRICT, f"-I{include}", *flags]
    done = subprocess.run(
        [*command, "-x", language, "-"], input=source, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def evaluate(expressions, folder, include=INCLUDE, flags=()):
    """The value of each integer expression, from a program built against `include`."""
    prints = "".join(f'printf("%lld\\n", (long long)({text}));\n' for text in expressions)
    program = folder / "evaluate"
    source = f"{EVERYTHING}int main(void) {{\n{prints}}}\n"
    compile_source(source, "-o", program, "-Wno-unused", *flags, include=include)
    values = subprocess.check_output([program], text=True).split()
    return dict(zip(expressions, map(int, values), strict=True))


def symbols(path, *options):
    """The Python names among the symbols that `nm` lists."""
    listing = subprocess.check_output(["nm", *options, path], text=True)
    return set(re.findall(r" (_?Py\w+)$", listing, re.MULTILINE))


def imports_of(source, folder, *flags, **options):
    compile_source(source, "-c", "-o", folder / "unit.o", *flags, **options)
    return symbols(folder / "unit.o", "--undefined-only")


def link_names():
    return {generate_abi.link_name(name) for name in generate_abi.declared_names()}


@pytest.mark.parametrize("standard", STANDARDS)
@pytest.mark.parametrize("mode", ["", "Py_LIMITED_API=0x030B0000", "PY_SSIZE_T_CLEAN"])
@pytest.mark.parametrize("api", VIEWS)
def test_macros_expand_without_warnings(standard, mode, api):
    source = (TESTS / "data" / "macro_uses.c").read_text()
    flags = ["-pedantic", "-Wshadow", "-Wundef", "-fsyntax-only", *([f"-D{mode}"] if mode else [])]
    compile_source(source, *flags, standard=standard, include=cagelink.get_include(api))


def test_each_companion_header_stands_alone():
    distinct = {header.read_text(): header for header in INCLUDE.glob("*.h")}
    for header in distinct.values():
        source = f"#include <{header.name}>\nint not_empty;\n"
        compile_source(source, "-fsyntax-only")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the table was measured on x86-64")
def test_structs_have_the_layout_of_pypy(tmp_path):
    expected = {}
    with open(TESTS / "data" / "layout.tsv") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            struct, field = row["struct"], row["field"]
            if field == "(whole)":
                expected[f"sizeof({struct})"] = int(row["size"])
            else:
                expected[f"offsetof({struct}, {field})"] = int(row["offset"])
                expected[f"sizeof((({struct} *)0)->{field})"] = int(row["size"])
    assert evaluate(list(expected), tmp_path, flags=["-DCAGELINK_COMPUTES_FIELDS"]) == expected


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="needs the headers of CPython 3.11")
def test_constants_have_the_values_of_cpython(tmp_path):
    names = re.findall(r"pub const (\w+)", (ROOT / "src/abi/constants.rs").read_text())
    ours_alone = "PYPY_|MICRO_VERSION|CAGELINK|CYTHON|_HEX|_SHADOW|_STR_PRECISION"
    in_view = compile_source(EVERYTHING, "-E", "-dM")
    names = [n for n in names if not re.search(ours_alone, n) and f"#define {n} " in in_view]
    names += ["PY_VECTORCALL_ARGUMENTS_OFFSET", "PY_SSIZE_T_MIN", "PY_TIMEOUT_MAX", "SIZEOF_LONG"]
    names += ["PYGEN_ERROR", "PyGILState_UNLOCKED", "PY_LOCK_INTR", "PyUnicode_4BYTE_KIND"]
    assert len(names) > 200
    assert evaluate(names, tmp_path) == evaluate(names, tmp_path, sysconfig.get_path("include"))


def test_positional_initialiser_puts_the_type_in_its_field(tmp_path):
    literal = "((PyObject){_PyObject_EXTRA_INIT 1, (PyTypeObject *)4096})"
    expected = {f"{literal}.ob_refcnt": 1, f"{literal}.ob_type": 4096}
    assert evaluate(list(expected), tmp_path) == expected


@pytest.mark.parametrize("standard", ["c99", "c++17"])
@pytest.mark.parametrize("flags", [[], ["-DPy_LIMITED_API=0x030B0000"]])
@pytest.mark.parametrize("api", VIEWS)
def test_every_declaration_links_with_its_prefix(tmp_path, standard, flags, api):
    include = Path(cagelink.get_include(api))
    special = generate_abi.host_link_names() if api == "host" else {}
    replaceable = re.findall(r"#undef (\w+)", (INCLUDE / "cagelink/replaceable.h").read_text())
    names = generate_abi.visible_names(include, *flags)
    names = [name for name in names if api == "host" or name not in replaceable]
    assert len(names) > 1000
    source = EVERYTHING + "void *all[] = {" + ",".join(f"(void *)&{name}" for name in names) + "};"
    expected = {special.get(name) or generate_abi.link_name(name) for name in names}
    if api == "host" and sys.version_info >= (3, 13):
        expected -= {generate_abi.link_name(n[1:-6]) for n in names if n.endswith("_SizeT")}
    assert imports_of(source, tmp_path, *flags, standard=standard, include=include) == expected


@pytest.mark.parametrize("api", VIEWS)
def test_no_variable_is_a_macro_and_in_the_host_view_no_function(api):
    listing = compile_source(EVERYTHING, "-E", "-dM", include=cagelink.get_include(api))
    renamed = set(re.findall(r"^#define (\w+) _?PyPy", listing, re.MULTILINE))
    assert "PyCapsule_Type" not in renamed
    assert ("PyCapsule_New" in renamed) == bool(renamed) == (api == "pypy")


@pytest.mark.parametrize("standard", ["c99", "c++17"])
@pytest.mark.parametrize("own_definition", [False, True])
def test_a_source_may_bring_its_own_backport(tmp_path, standard, own_definition):
    backport = """
        #ifdef __cplusplus
        extern "C" {
        #endif
        static inline PyInterpreterState *PyInterpreterState_Get(void) {
            return PyThreadState_Get()->interp;
        }
        #ifdef __cplusplus
        }
        #endif
    """
    use = "void *current(void) { return PyInterpreterState_Get(); }"
    source = EVERYTHING + backport * own_definition + use
    expected = "PyPyThreadState_Get" if own_definition else "PyPyInterpreterState_Get"
    assert imports_of(source, tmp_path, standard=standard) - {"_PyPy_Checker"} == {expected}


def test_every_symbol_of_the_published_wheels_is_declared():
    imported = (TESTS / "data" / "wheel-symbols.txt").read_text().split()
    prefixed = {name if "PyPy" in name else generate_abi.link_name(name) for name in imported}
    assert prefixed - link_names() == set()


def test_every_declaration_is_exported():
    """What only a newer Python declares may need that host."""
    views = [generate_abi.visible_names(Path(cagelink.get_include(api))) for api in VIEWS]
    declared = {generate_abi.link_name(name) for names in views for name in names}
    assert declared - symbols(NATIVE, "--dynamic", "--defined-only") == set()


def test_every_export_is_declared():
    exported = symbols(NATIVE, "--dynamic", "--defined-only")
    assert exported - link_names() - {"PyModExport__native"} == {"PyInit__native"}


def test_header_version_is_the_crates():
    version = re.search(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.MULTILINE)[1]
    expanded = compile_source("#include <patchlevel.h>\nCAGELINK_VERSION", "-E", "-P")
    assert expanded.strip() == f'"{version}"'


def test_link_names_are_fresh():
    assert generate_abi.LINK_NAMES.read_text() == generate_abi.link_names_header()


@pytest.mark.skipif(not generate_abi.has_bindgen(), reason=generate_abi.INSTALL_BINDGEN)
def test_rust_view_is_fresh():
    stale = [path for path, text in generate_abi.generate().items() if path.read_text() != text]
    assert not stale, "run tools/generate_abi.py"


def test_coverage_page_is_fresh():
    run_python(ROOT / "tools" / "api_coverage.py", "--check")
