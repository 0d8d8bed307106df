"""The host view against the running host's own headers."""

import itertools
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support import ROOT

import cagelink
from cagelink._compile.toolchain import compiler

sys.path.insert(0, str(ROOT / "tools"))
import api_coverage
import public_api

HOST = sysconfig.get_path("include")
MINOR = sys.version_info.minor
LINKED = {"function", "variable"}

# The switches of code generators, a static variable of CPython's, and two structs that it hides.
OURS_ALONE = re.compile(r"CYTHON_|PYBIND11_|NB_|(PyDateTimeAPI|PyCapsule|PyModuleObject)$")


@pytest.fixture(scope="module")
def theirs():
    return public_api.scan(HOST, configured=True)


@pytest.fixture(scope="module")
def ours():
    return public_api.scan(cagelink.get_include("host"), configured=True)


def build(source, include, *flags):
    command = [*compiler("CC"), "-w", f"-I{include}", *map(str, flags), "-x", "c", "-"]
    done = subprocess.run(command, input=public_api.SOURCE + source, capture_output=True, text=True)
    assert done.returncode == 0, "\n".join(re.findall(r"error: .*", done.stderr))


def test_no_public_name_is_declared_that_the_host_lacks(ours, theirs):
    assert len(ours) > 1500
    assert {name for name in ours.keys() - theirs.keys() if not OURS_ALONE.match(name)} == set()


def test_the_recorded_names_are_the_hosts(theirs):
    recorded = public_api.recorded()[MINOR]
    functions = {name for name, entry in theirs.items() if entry.kind == "function"}
    # Patch releases differ by a few.
    assert len(functions ^ {name for name in recorded if recorded[name] == "function"}) < 12


def test_functions_and_variables_have_the_hosts_types(ours, theirs):
    shared = [
        name for name in ours.keys() & theirs if {ours[name].kind, theirs[name].kind} <= LINKED
    ]
    assert len(shared) > 900
    checks = []
    for name in shared:
        declaration = re.sub(rf"\b{name}\b", f"host_{name}", theirs[name].text)
        same = f"__builtin_types_compatible_p(__typeof__(host_{name}), __typeof__({name}))"
        checks.append(f'#undef {name}\nextern {declaration};\n_Static_assert({same}, "{name}");\n')
    build("".join(checks), cagelink.get_include("host"), "-fsyntax-only")


def test_each_name_of_the_hosts_is_ours_or_has_a_reason(ours, theirs):
    assert len([name for name in theirs if name.startswith("HAVE_")]) > 300
    assert {name for name in theirs.keys() - ours.keys() if not api_coverage.reason(name)} == set()


def compile_text(source, include, *flags):
    command = [*compiler("CC"), "-w", f"-I{include}", *flags, "-x", "c", "-"]
    return subprocess.run(command, input=source, capture_output=True, text=True)


SHOW = """
static void integer(const char *name, long long value) { printf("%s %lld\\n", name, value); }
static void real(const char *name, long double value) { printf("%s %La\\n", name, value); }
static void text(const char *name, const char *value) { printf("%s %s\\n", name, value); }
static void pointer(const char *name, const void *value) { printf("%s %p\\n", name, value); }
#define SHOW(name) static const __auto_type value_##name = name; \\
    __attribute__((constructor)) static void show_##name(void) { \\
        _Generic(value_##name, float: real, double: real, long double: real, char *: text, \\
                 void *: pointer, int: integer, unsigned: integer, long: integer, \\
                 unsigned long: integer, long long: integer, unsigned long long: integer, \\
                 unsigned char: integer, unsigned short: integer)(#name, value_##name); }
int main(void) {}
#line 1 "shown"
"""


def test_constants_have_the_hosts_values(ours, theirs, tmp_path):
    def source(names):
        return public_api.SOURCE + SHOW + "".join(f"SHOW({name})\n" for name in names)

    def values(include):
        done = compile_text(source(names), include, "-o", str(tmp_path / "values"))
        assert done.returncode == 0, done.stderr
        return set(subprocess.check_output([tmp_path / "values"], text=True).splitlines())

    # Those that have no number or text for a value do not compile this way.
    shared = sorted(name for name in theirs.keys() & ours if theirs[name].kind == "macro")
    names = [name for name in shared if re.fullmatch(r" [^{};]*", theirs[name].text)]
    flags = ["-fsyntax-only", "-ftrack-macro-expansion=0"]
    while lines := re.findall(
        r"shown:(\d+):\d+: error", compile_text(source(names), HOST, *flags).stderr
    ):
        names = [name for line, name in enumerate(names, 1) if str(line) not in lines]
    assert len(names) > 600
    assert values(cagelink.get_include()) ^ values(HOST) == set()


def test_the_hosts_system_headers_are_included():
    def included(include):
        listing = compile_text("#include <Python.h>\n", include, "-M").stdout.split()
        return {os.path.basename(path) for path in listing if not path.startswith(include)}

    assert "pthread.h" in included(HOST)
    assert included(HOST) - included(cagelink.get_include()) == set()


def test_each_part_of_the_hosts_header_can_be_included():
    parts = re.findall(r'^#\s*include "(.*)"', Path(HOST, "Python.h").read_text(), re.M)
    assert len(parts) > 50
    build(
        "".join(f"#include <{part}>\n" for part in parts), cagelink.get_include(), "-fsyntax-only"
    )


def without_unevaluated(code):
    """Drops the operands of `sizeof` and its kin."""
    while found := re.search(r"\b(sizeof|__typeof__|__builtin_types_compatible_p)\s*\(", code):
        depths = itertools.accumulate((c == "(") - (c == ")") for c in code[found.end() :])
        code = code[: found.start()] + code[found.end() + list(depths).index(-1) + 1 :]
    return code


def test_macros_evaluate_an_argument_once_where_the_hosts_do(ours, theirs):
    def parameters(entry):
        found = re.match(r"\((.+?)\)", entry.text) if entry.kind == "macro" else None
        return found[1].count(",") + 1 if found and "..." not in found[1] else 0

    def uses(include):
        calls = (f"@ {name}({', '.join(arguments[name])})\n" for name in arguments)
        done = compile_text(public_api.SOURCE + "".join(calls), include, "-E", "-P", "-DNDEBUG")
        expansions = map(without_unevaluated, done.stdout.split("@")[1:])
        return {
            (name, argument): len(re.findall(rf"\b{argument}\b", code))
            for name, code in zip(arguments, expansions, strict=True)
            for argument in arguments[name]
        }

    counts = {
        name: parameters(ours[name]) or parameters(theirs[name]) for name in ours.keys() & theirs
    }
    arguments = {name: [f"ARG{at}" for at in range(counts[name])] for name in sorted(counts)}
    arguments = {name: each for name, each in arguments.items() if each}
    assert len(arguments) > 250
    mine, hosts = uses(cagelink.get_include()), uses(HOST)
    # An argument that the host's macro repeats can have no side effect in correct C.
    assert {key: (mine[key], hosts[key]) for key in hosts if mine[key] != hosts[key] < 2} == {}
    assert all(mine[key] == hosts[key] for key in hosts if re.match("Py_(CLEAR|X?SETREF)", key[0]))


@pytest.mark.parametrize("limit", range(11, MINOR + 1))
def test_the_limited_api_has_each_function_of_the_hosts(ours, limit):
    flag = f"-DPy_LIMITED_API=0x03{limit:02X}0000"
    wanted = {name for name, entry in public_api.scan(HOST, flag).items() if entry.kind in LINKED}
    # Python 3.15 shows these under any limit, though no older Python has them.
    unguarded = re.compile(r"PyCriticalSection|PyLong(Writer_|_\w*Export|_GetNativeLayout)")
    hidden = (wanted & ours.keys()) - public_api.scan(cagelink.get_include("host"), flag).keys()
    assert {name for name in hidden if limit == MINOR or not unguarded.match(name)} == set()
