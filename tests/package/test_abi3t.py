"""Wheels for CPython's abi3t, which load as they are from Python 3.15."""

import re
import subprocess
import sys
import sysconfig

import pytest
from data.backend import write_wheel
from support import build_for_cpython, line_of, load_ext, run_cagelink, run_python, source_of
from test_install import PLATFORM, PYPY_TAG, index, packages

__all__ = ["index", "packages"]

TAG = f"cp315-abi3.abi3t-{PLATFORM}"
USE = """import opaque
box = opaque.Box()
print(box.swap("abc"), box.swap(""), opaque.facts([1, 2]), opaque.facts(b"abc"))"""
has_abi3t = pytest.mark.skipif(sys.version_info < (3, 15), reason="needs Python 3.15")


def publish(index):
    with open(build_for_cpython(source_of("opaque")), "rb") as library:
        (index / "opaque.abi3t.so").write_bytes(content := library.read())
    return write_wheel(index, "opaque", "1.0", {"opaque.abi3t.so": content}, TAG)


@has_abi3t
def test_such_a_wheel_is_preferred_and_runs_as_on_cpython(index):
    assert "API: host" in run_cagelink("inspect", publish(index)).stdout
    write_wheel(index, "opaque", "1.0", {"opaque.py": ""}, PYPY_TAG)
    run_cagelink("install", "--wheel", "opaque", env={"CC": "/no/compiler"})
    expected = run_python("-c", USE, cwd=index).stdout
    assert run_cagelink("run", "--check", "-c", USE).stdout == expected
    assert run_cagelink("run", "-c", "import opaque; print(opaque.__cagelink__)").stdout == "True\n"


@has_abi3t
def test_the_checker_hears_its_counts(index):
    run_cagelink("install", publish(index))
    result = run_cagelink("run", "--check", "-c", "import opaque; opaque.leak([])", status=1)
    assert result.stderr.startswith("leak")
    assert f"opaque.c:{line_of(source_of('opaque'), 'leak')}" in result.stderr


@has_abi3t
def test_its_source_builds_in_the_host_view():
    assert load_ext("opaque").facts((1,))[:4] == ("tuple", 1, 1, 0)


@has_abi3t
def test_every_name_of_that_abi_is_served_or_has_its_reason(tmp_path):
    flags = [f"-I{sysconfig.get_path('include')}", "-DPy_TARGET_ABI3T=0x030f0000", "-w", "-xc", "-"]
    source = "#include <Python.h>\n"
    text = subprocess.check_output(["cc", "-E", "-P", *flags], input=source, text=True)
    names = set(re.findall(r'visibility \("default"\)\)\)[^;{]*?\b(Py\w+) *[([;]', text))
    source += "".join(f"#undef {name}\nvoid *at_{name} = &{name};\n" for name in names)
    library = tmp_path / "all.abi3t.so"
    command = ["cc", "-shared", "-fPIC", "-o", library, *flags]
    subprocess.run(command, input=source + "void PyInit_all(void) {}", text=True, check=True)
    said = run_cagelink("inspect", library, status=None).stdout
    coverage = (source_of("opaque").parents[2] / "docs" / "api-coverage.md").read_text()
    left_out = coverage.partition("## Left out")[2].partition("\n## ")[0]
    assert len(names) > 800
    assert {
        n for n in re.findall(r"(\w+) \(only the host", said) if f"`{n}`" not in left_out
    } == set()


@pytest.mark.skipif(sys.version_info >= (3, 15), reason="needs an older Python")
def test_an_older_host_says_what_it_takes(index):
    wheel = write_wheel(index, "opaque", "1.0", {"opaque.py": ""}, TAG)
    assert "from Python 3.15 on" in run_cagelink("install", wheel, status=1).stderr
