#!/usr/bin/env python3
"""Write docs/api-coverage.md from the headers and from tools/public_api.tsv.

With --check it changes nothing, and fails if the page is stale.
"""

import argparse
import re
import sys
import textwrap
from collections import defaultdict
from pathlib import Path

import generate_abi
import public_api

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "api-coverage.md"

# Why a name is left out. The first pattern that matches applies.
REASONS = {
    r"Py_(Pre)?Initialize\w*|Py_Finalize(Ex)?|Py_(Bytes|Frozen|Run)?Main|Py_Set\w+|PyInit__imp"
    r"|PyImport_(\w*Inittab|FrozenModules)|PySys_(Set(Argv|ArgvEx|Path)|\w+Option\w*)"
    r"|Py(Init|Pre)?Config(_\w+)?|PyStatus(_\w+)?|PyWideStringList(_\w+)?|Py_ExitStatusException"
    r"|PyMem_SetupDebugHooks|PyMemAllocatorName|PYMEM_ALLOCATOR_\w+": (
        "configures, starts or stops an interpreter, and the host is already running"
    ),
    r"Py_(New|End)Interpreter\w*|PyInterpreterState_(New|Clear|Delete)|Py_RTFLAGS_\w+"
    r"|PyInterpreterConfig(_\w+)?|crossinterpdatafunc|xid_\w+": (
        "the bridge runs in the main interpreter only"
    ),
    r"PyEval_EvalFrame(Ex)?|Py(Gen|Coro|AsyncGen)_New\w*": (
        "resumes a frame, which only the host's interpreter can set up"
    ),
    r"PyUnstable_(InterpreterFrame_\w+|ExecutableKinds|EXECUTABLE_KIND\w+)": (
        "reads the interpreter's own frames, which C is never given"
    ),
    r"PyRefTracer\w*": "shows C each object before it is filled, when it can have no mirror",
    r"PyUnstable_GC_VisitObjects|gcvisitobjects_t": (
        "lists every container, and nothing lists the tuples that only C has"
    ),
    r"PyUnstable_ThreadState_\w+StackProtection": (
        "the bridge's own guard knows only the stack that the thread started on"
    ),
    r"PyObject_GET_WEAKREFS_LISTPTR": "the list of weak references is the twin's",
    r"PyOS_ReadlineFunctionPointer": "replaces the host's prompt, with blocks that the host frees",
    r"PyEval_(Acquire|Release)Lock|Py_HasFileSystemDefaultEncoding": "deprecated and without use",
    r"PyDescr_NewWrapper|PyPickleBuffer_GetBuffer|PyUnstable_InterpreterState_GetMainModule": (
        "not written yet"
    ),
    r"PerfMapState|PyCodeAddressRange|PyDict(KeysObject|Values)|PyFrameConstructor|PyTraceInfo"
    r"|PyFrameLocalsProxyObject|PyFutureFeatures|setentry": (
        "a part of one of the interpreter's structs, which no mirror has"
    ),
    r"ANY_VARARGS|COMMON_FIELDS|C_RECURSION_LIMIT|SRC_LOCATION_FROM_AST"
    r"|UsingDeprecatedTrashcanMacro": "a helper of CPython's own headers",
}


def reason(name: str) -> str | None:
    return next((why for rule, why in REASONS.items() if re.fullmatch(rule, name)), None)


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
    rows: dict[str, list[str]] = {why: [] for why in REASONS.values()}
    for name in sorted(names):
        if (why := reason(name)) is None:
            sys.exit(f"{name} is in CPython's public API, but is neither provided nor explained")
        rows[why].append(f"`{name}`")
    return "\n".join(f"| {why} | {', '.join(row)} |" for why, row in rows.items() if row)


def page() -> str:
    counts, sections = [], []
    lacking: set[str] = set()
    listed: set[str] = set()
    for minor, theirs in public_api.recorded().items():
        ours = public_api.host_view(minor).keys()
        lacking |= theirs.keys() - ours
        cells = []
        for kind in ("function", "variable", "macro", "type"):
            names = {name for name in theirs if theirs[name] == kind}
            cells.append(f"{len(names & ours)} of {len(names)}")
        counts.append(f"| 3.{minor} | {' | '.join(cells)} |")
        new = {name for name in ours if theirs.get(name) in ("function", "variable")} - listed
        sections.append(f"### From Python 3.{minor}\n\n{by_family(new)}")
        listed |= new
    others = set(generate_abi.visible_names(generate_abi.INCLUDE)) - listed
    table, provided = "\n".join(counts), "\n\n".join(sections)
    return f"""\
# C API coverage

`tools/api_coverage.py` generates this page. It compares the host view with the public headers of
each CPython on Linux. An inline function and an enum's constant count as macros. The view's
`pyconfig.h` is the host's own. Tests compare each constant's value, each function's type, the
system headers, and how often each macro evaluates its arguments.

| Python | functions | variables | macros | types |
|---|---|---|---|---|
{table}

A name that is left out is not declared, and a library that needs one is refused before it loads.
`cagelink inspect FILE` lists what a library lacks.

## Left out

| reason | names |
|---|---|
{left_out(lacking)}

## Provided

The host view declares a name for as long as CPython does. Macros are not listed.

{provided}

### Others, in the PyPy view

These are private, or macros on CPython.

{by_family(others)}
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
