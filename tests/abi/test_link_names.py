"""Every name that PyPy exports, or that PyO3 links to on it, is ours too."""

import datetime
import importlib.util
import json
import re
import subprocess
import weakref
from pathlib import Path

import pytest
from support import ROOT, STRICT, TESTS, source_of

import cagelink

# What is left out, by its reason.
ABSENT = {
    "PyPy's own state": r"_PyExc_\w+|_PyPy_PackageContext|_PyPyFloat_InitState",
    "PyPy's own helpers, which no header declares": r"_Py_VaBuildStack(_SizeT)?",
    "only the host's interpreter can resume a frame": r"PyPyEval_EvalFrame(Ex)?",
    "for Windows": r"\w+(MBCS|CodePage|Windows)\w*",
    "PyO3 declares these only for Pythons after 3.11, which is PyPy's": (
        r"PyPy(Err_DisplayException|Eval_GetFrame[BGL]\w+|Frame_GetVar\w*|Weakref_GetRef"
        r"|Type_(FromSlot|GetFullyQualifiedName|GetModuleName)|Unicode_(DATA|KIND))"
    ),
}


def lacking(names):
    """The loader gives a name that lacks the prefix our export that has it."""
    native = importlib.util.find_spec("cagelink._native").origin
    exports = subprocess.check_output(["nm", "-Dj", "--defined-only", native], text=True).split()
    wanted = (name for name in names if not re.fullmatch("|".join(ABSENT.values()), name))
    return sorted({n for n in wanted if {n, n.replace("Py", "PyPy", 1)}.isdisjoint(exports)})


def test_pypys_exports_are_ours():
    names = (TESTS / "data" / "pypy-symbols.txt").read_text().split()
    assert len(names) > 850 and lacking(names) == []


def test_the_names_of_pyo3_are_ours():
    command = ["cargo", "metadata", "--format-version=1", "--locked"]
    crates = json.loads(subprocess.check_output(command, cwd=ROOT))["packages"]
    (manifest,) = (crate["manifest_path"] for crate in crates if crate["name"] == "pyo3-ffi")
    text = "".join(file.read_text() for file in Path(manifest).parent.glob("src/**/*.rs"))
    names = re.findall(r'link_name = "(_?PyPy\w+)"', text)
    assert len(names) > 500 and lacking(names) == []


def test_the_functions_that_only_pypy_declares():
    m = cagelink.load(source_of("pypy_names"), flags=STRICT, api="pypy")
    assert (m.divided(1, 2), m.text_of(1), m.locked(weakref.ref(int))) == (0.5, "1", int)
    assert (m.namespace_of({"a": 1}).a, m.hex_of(b"\0\xff")) == (1, "00ff")
    assert (m.latin(), m.ascii_of("replace"), m.digits(), m.parsed()) == (
        b"\xe9!",
        b"?!",
        "3x",
        255,
    )
    assert m.found("divided")(4, 2) == 2
    assert [m.exactly(each) for each in (lacking, lacking.__code__)] == [(1, 0, 0), (0, 1, 0)]
    assert (m.equal_bytes(b"a", b"a"), m.equal_bytes(b"a", b"b")) == (1, 0)
    assert m.fold_of(datetime.datetime(2000, 1, 1, fold=1)) == 1
    with pytest.raises(UnicodeEncodeError):
        m.ascii_of()
    with pytest.raises(AttributeError):
        m.found("absent")
