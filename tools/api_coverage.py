#!/usr/bin/env python3
"""Write docs/api-coverage.md from what the built library exports.

Run it with the Python that has cagelink and abi3info. With --check it changes nothing, and fails
if the page is stale.
"""

import argparse
import re
import sys
import textwrap
from collections import defaultdict
from pathlib import Path

import abi3info
import generate_abi

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "api-coverage.md"

# Why a name is left out. The first pattern that matches applies.
REASONS = {
    r".*(Windows|MBCS|CodePage).*|PyOS_CheckStack": "Windows only",
    r"Py_(Initialize|Finalize)(Ex)?|Py_(Bytes)?Main|Py_Set\w+|PyImport_AppendInittab"
    r"|PySys_(Set(Argv|ArgvEx|Path)|\w+Option\w*)": (
        "configures, starts or stops an interpreter, and the host is already running"
    ),
    r"Py_(New|End)Interpreter|PyInterpreterState_(New|Clear|Delete)": (
        "the bridge runs in the main interpreter only"
    ),
    r"PyEval_EvalFrame(Ex)?": "resumes a frame, which only the host's interpreter can set up",
    r"PyEval_(Acquire|Release)Lock|Py_HasFileSystemDefaultEncoding": "deprecated and without use",
    r"PyOS_InputHook": "a variable that the host's prompt reads, and C cannot reach the host's",
    r"_Py_(NegativeRefcount|RefTotal)": "debug builds of CPython only",
    r"_Py(State_AddModule|ThreadState_(Init|Prealloc)|_CheckRecursiveCall|_SwappedOp)": (
        "private, and kept by CPython only for old binaries"
    ),
}


def limited_api() -> set[str]:
    """The functions and data of the stable ABI as of Python 3.11."""
    entries = [*abi3info.FUNCTIONS.values(), *abi3info.DATAS.values()]
    return {entry.symbol.name for entry in entries if entry.added.minor <= 11}


def exported() -> set[str]:
    """What the headers declare in any view, which is the same on every host."""
    return set(generate_abi.declared_names())


def macros() -> set[str]:
    text = "".join(path.read_text() for path in (ROOT / "include").rglob("*.h"))
    return set(re.findall(r"^(?:#\s*define |static inline [^(]*?)(\w+)[( ]", text, re.MULTILINE))


def by_family(names: set[str]) -> str:
    """A list with an item for each prefix, which stands for its members' common start."""
    families = defaultdict(list)
    for name in sorted(names):
        prefix = re.match(r"_?[^_]*_?", name)
        families[prefix[0] if prefix else ""].append(name)
    items = (
        f"`{members[0]}`"
        if len(members) == 1
        else f"`{prefix}` " + ", ".join(member.removeprefix(prefix) for member in members)
        for prefix, members in families.items()
    )
    wrapped = (
        textwrap.fill(item, 100, initial_indent="- ", subsequent_indent="  ") for item in items
    )
    return "\n".join(wrapped)


def left_out(names: set[str]) -> str:
    rows: dict[str, list[str]] = {reason: [] for reason in REASONS.values()}
    for name in sorted(names):
        reason = next((why for rule, why in REASONS.items() if re.fullmatch(rule, name)), None)
        if reason is None:
            sys.exit(f"{name} is in the limited API, but is neither provided nor explained")
        rows[reason].append(f"`{name}`")
    return "\n".join(f"| {why} | {', '.join(row)} |" for why, row in rows.items() if row)


def page() -> str:
    limited, ours = limited_api(), exported()
    provided = limited & (ours | macros())
    return f"""\
# C API coverage

`tools/api_coverage.py` generates this page from the built library's symbols and the list of
CPython's stable ABI in the `abi3info` package.

Of the {len(limited)} functions and variables in Python 3.11's limited API and stable ABI, \
cagelink provides {len(provided)}.
It exports {len(ours - limited)} more. A name that is left out is not declared, and a library \
that needs one is
refused before it loads. `cagelink inspect FILE` lists what a library lacks.

## Left out

| reason | names |
|---|---|
{left_out(limited - provided)}

## Provided

{by_family(provided)}

## Beyond the limited API

Macros and inline functions are not listed.

{by_family(ours - limited)}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only report a stale page")
    if not parser.parse_args().check:
        PAGE.write_text(page())
    elif PAGE.read_text() != page():
        sys.exit(f"{PAGE.relative_to(ROOT)} is stale. Run tools/api_coverage.py.")


if __name__ == "__main__":
    main()
