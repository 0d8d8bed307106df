"""The host view against the running host's own headers."""

import re
import subprocess
import sys
import sysconfig

import pytest
from support import ROOT

import cagelink
from cagelink._compile.toolchain import compiler

sys.path.insert(0, str(ROOT / "tools"))
import public_api

HOST = sysconfig.get_path("include")
MINOR = sys.version_info.minor

# The switches of code generators, then a static variable and a typedef of CPython's.
OURS_ALONE = re.compile(r"CYTHON_|PYBIND11_|NB_|PyDateTimeAPI$|PY_UNICODE_TYPE$")


@pytest.fixture(scope="module")
def theirs():
    return public_api.scan(HOST, configured=True)


@pytest.fixture(scope="module")
def ours():
    return public_api.scan(cagelink.get_include("host"))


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
        name for name in ours.keys() & theirs if "macro" not in (ours[name].kind, theirs[name].kind)
    ]
    assert len(shared) > 900
    checks = []
    for name in shared:
        declaration = re.sub(rf"\b{name}\b", f"host_{name}", theirs[name].text)
        same = f"__builtin_types_compatible_p(__typeof__(host_{name}), __typeof__({name}))"
        checks.append(f'#undef {name}\nextern {declaration};\n_Static_assert({same}, "{name}");\n')
    build("".join(checks), cagelink.get_include("host"), "-fsyntax-only")


def test_integer_macros_have_the_hosts_values(ours, theirs, tmp_path):
    def is_integer(name):
        words = re.findall(r"\b[A-Za-z_]\w*", text := ours[name].text)
        is_plain = ours[name].kind == "macro" and re.fullmatch(r" [\w ()|<+?:-]+", text)
        return bool(is_plain) and all(word in ours and is_integer(word) for word in words)

    names = [name for name in ours if name in theirs and is_integer(name)]
    assert len(names) > 200
    prints = "".join(f'printf("{name} %lld\\n", (long long)({name}));\n' for name in names)

    def values(include):
        build(f"int main(void) {{\n{prints}}}\n", include, "-o", tmp_path / "values")
        return subprocess.check_output([tmp_path / "values"], text=True).splitlines()

    assert values(cagelink.get_include("host")) == values(HOST)


@pytest.mark.parametrize("limit", range(11, MINOR + 1))
def test_the_limited_api_has_each_function_of_the_hosts(ours, limit):
    flag = f"-DPy_LIMITED_API=0x03{limit:02X}0000"
    wanted = {name for name, entry in public_api.scan(HOST, flag).items() if entry.kind != "macro"}
    # Python 3.15 shows these under any limit, though no older Python has them.
    unguarded = re.compile(r"PyCriticalSection|PyLong(Writer_|_\w*Export|_GetNativeLayout)")
    hidden = (wanted & ours.keys()) - public_api.scan(cagelink.get_include("host"), flag).keys()
    assert {name for name in hidden if limit == MINOR or not unguarded.match(name)} == set()
