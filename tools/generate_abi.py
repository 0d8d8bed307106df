#!/usr/bin/env python3
"""Regenerate what is derived from include/: the link names and the Rust view.

Run it after any change to a header. It needs libclang, rustfmt and the pinned bindgen.
With --check it changes nothing, and fails if a generated file is stale.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE = ROOT / "include"
LINK_NAMES = INCLUDE / "cagelink" / "link_names.h"
HOST_NAMES = INCLUDE / "cagelink" / "host_names.h"
# No macro of these stands for a function in the PyPy view.
NOT_PYPYS = (LINK_NAMES, INCLUDE / "cagelink" / "typed_formats.h")
BINDGEN_VERSION = "0.72.1"
INSTALL_BINDGEN = f"cargo install bindgen-cli --version {BINDGEN_VERSION} --locked"
NOTICE = "Generated from include/ by tools/generate_abi.py. Do not edit."

# Between them these reach every declaration.
ENTRY_HEADERS = ["Python.h", "structmember.h", "datetime.h", "marshal.h"]

# C keeps CPython's struct tags, which sources forward-declare. Rust gets the typedef names.
STRUCT_TAGS = {
    "_object": "PyObject",
    "_typeobject": "PyTypeObject",
    "_heaptypeobject": "PyHeapTypeObject",
    "_longobject": "PyLongObject",
    "_frame": "PyFrameObject",
    "_traceback": "PyTracebackObject",
    "_ts": "PyThreadState",
    "_is": "PyInterpreterState",
    "_Py_tss_t": "Py_tss_t",
    "bufferinfo": "Py_buffer",
}

# src/abi/mod.rs defines these, the same way on every platform.
HAND_WRITTEN_TYPES = "Py_ssize_t|Py_hash_t|FILE|wchar_t|va_list|time_t|tm|timespec|timeval|__.*"

# A macro has no type in C. The first pattern that matches gives it one in Rust.
CONSTANT_TYPES = [
    (r"_?Py_TPFLAGS_.*|PY_VERSION_HEX|_?PyHASH_(MULTIPLIER|IMAG|MODULUS)", "c_ulong"),
    (r"PY_DWORD_MAX", "u32"),
    (r"SSTATE_.*", "u8"),
    (r"PySlot_.*", "u16"),
    (r".*", "c_int"),
]


def link_name(name: str) -> str:
    """`PyFoo` links as `PyPyFoo`, and `_PyFoo` as `_PyPyFoo`."""
    return name.replace("Py", "PyPy", 1)


def _declared(kinds: str) -> list[str]:
    declaration = re.compile(rf"^PyAPI_(?:{kinds})\([^)]*\)\s+(\w+)", re.MULTILINE)
    headers = (path.read_text() for path in INCLUDE.rglob("*.h"))
    return sorted({name for text in headers for name in declaration.findall(text)})


def declared_names() -> list[str]:
    """Every function and datum that the headers declare, in any view."""
    return _declared("FUNC|DATA")


def visible_names(include: Path, *flags: str) -> list[str]:
    """Those that a source sees with the headers in `include`."""
    source = "".join(f"#include <{name}>\n" for name in ENTRY_HEADERS)
    command = ["cc", "-E", "-P", f"-I{include}", "-DCAGELINK_LINK_NAMES_H", *flags, "-"]
    declaration = r'visibility\("default"\)\)\)[^;{]*?\b(_?Py\w+)\s*(?:[([;]|__attribute__)'
    return sorted(set(re.findall(declaration, run(command, source))) & set(declared_names()))


def host_link_names() -> dict[str, str]:
    """The names that may link to something else in the host view."""
    return dict(re.findall(r"^#pragma redefine_extname (\w+) (\w+)", HOST_NAMES.read_text(), re.M))


def link_names_header() -> str:
    def labels(names: list[str]) -> str:
        return "".join(f"#pragma redefine_extname {name} {link_name(name)}\n" for name in names)

    others = (path.read_text() for path in INCLUDE.rglob("*.h") if path not in NOT_PYPYS)
    macros = {name for text in others for name in re.findall(r"^#define (\w+)", text, re.M)}
    in_pypy = visible_names(INCLUDE)
    renamed = [name for name in _declared("FUNC") if name in in_pypy and name not in macros]
    special = host_link_names()
    return f"""\
/* {NOTICE} */
/* Each name links with a prefix, so that it cannot bind to the host interpreter. */
#ifndef CAGELINK_LINK_NAMES_H
#define CAGELINK_LINK_NAMES_H

{labels([name for name in declared_names() if name not in renamed and name not in special])}
#if !CAGELINK_API_PYPY
#include "host_names.h"
{labels([name for name in renamed if name not in special])}\
#else
{labels([name for name in special if name not in renamed])}
/* On PyPy a function's name is a macro, which sources test to see whether it exists. */
{"".join(f"#define {name} {link_name(name)}{chr(10)}" for name in renamed)}\
#endif

#endif
"""


def has_bindgen() -> bool:
    if shutil.which("bindgen") is None:
        return False
    return run(["bindgen", "--version"]).split() == ["bindgen", BINDGEN_VERSION]


def run(command: list[str], text: str = "") -> str:
    done = subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, cwd=ROOT)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed with status {done.returncode}")
    return done.stdout


def bindgen(items: str) -> str:
    """bindgen's unformatted output for one kind of item, with short paths."""
    with tempfile.NamedTemporaryFile("w", suffix=".h") as entry:
        entry.writelines(f'#include "{name}"\n' for name in ENTRY_HEADERS)
        entry.flush()
        options = (
            f"--generate {items} --blocklist-type {HAND_WRITTEN_TYPES} --blocklist-type _IO_.* "
            "--no-recursive-allowlist --use-core --rust-target 1.88 --rust-edition 2024 "
            "--no-layout-tests --no-doc-comments --no-prepend-enum-name --merge-extern-blocks "
            "--no-derive-debug --no-derive-copy --disable-header-comment --formatter prettyplease"
        ).split()
        ours = ["--allowlist-file", re.escape(str(INCLUDE)) + "/.*"]
        clang = [f"-I{INCLUDE}", "-DCAGELINK_RUST_VIEW"]
        clang += [f"-D{tag}={name}" for tag, name in STRUCT_TAGS.items()]
        code = run(["bindgen", entry.name, *options, *ours, "--", *clang])
    code = re.sub(r"::core::(ffi|option)::", "", code)
    return re.sub(r"\*mut __va_list_tag\b|\bva_list\b", "VaList", code)


def rust_file(summary: str, code: str) -> str:
    head = f"//! {summary}\n//!\n//! {NOTICE}\n\n"
    return run(["rustfmt", "--edition", "2024"], head + code)


def types_module() -> str:
    code = bindgen("types").replace("#[repr(C)]\n", "#[repr(C)]\n#[derive(Clone, Copy)]\n")
    structs = re.findall(r"pub struct (\w+) \{\n(?!\s*_unused)", code)
    zeroed = "\nzeroed_by_default! {\n" + "".join(f"    {name}\n" for name in structs) + "}\n"
    return rust_file("The structs, enums and typedefs.", "use super::*;\n\n" + code + zeroed)


def constants_module() -> str:
    lines = []
    for name, value in re.findall(r"pub const (\w+): [iu]\d+ = (-?\d+);", bindgen("vars")):
        kind = next(kind for pattern, kind in CONSTANT_TYPES if re.fullmatch(pattern, name))
        if not name.startswith(
            ("HAVE_", "WITH_", "_GNU", "_FILE", "STDC_", "_Py_IN_", "CAGELINK_API")
        ):
            lines.append(f"pub const {name}: {kind} = {value};\n")
    return rust_file("The integer macros.", "use super::*;\n\n" + "".join(lines))


def prototypes_module() -> str:
    summary = "The functions under their plain names, to check signatures. Never linked."
    return rust_file(summary, "use super::*;\n\n" + bindgen("functions"))


def generate() -> dict[Path, str]:
    """The contents that each generated file should have."""
    return {
        LINK_NAMES: link_names_header(),
        ROOT / "src/abi/types.rs": types_module(),
        ROOT / "src/abi/constants.rs": constants_module(),
        ROOT / "src/abi/prototypes.rs": prototypes_module(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only report stale files")
    check = parser.parse_args().check
    if not has_bindgen():
        sys.exit(f"bindgen {BINDGEN_VERSION} is not on PATH. Install it with: {INSTALL_BINDGEN}")
    stale = {p: text for p, text in generate().items() if not p.exists() or p.read_text() != text}
    if check and stale:
        names = ", ".join(str(path.relative_to(ROOT)) for path in stale)
        sys.exit(f"stale: {names}. Run tools/generate_abi.py.")
    for path, text in stale.items():
        path.write_text(text)


if __name__ == "__main__":
    main()
