"""Reads a failed build's log for a cause that no change to the headers could remove."""

import re

_QUOTED = r"[‘'](?:const |struct )*"
# What an error names, and what the source must then be doing.
_INTERNALS = (
    (
        rf"{_QUOTED}(_PyCFrame|_PyStackChunk)\b"
        rf"|no member named {_QUOTED}(cframe|current_frame|datastack_\w+)\b",
        "switches or walks the interpreter's own stacks, which the bridge cannot show to C",
    ),
    (
        rf"{_QUOTED}(_PyInterpreterFrame)\b|no member named {_QUOTED}(f_frame|localsplus)\b",
        "reads the interpreter's own frames, which the bridge cannot show to C",
    ),
    (
        rf"{_QUOTED}(?:PyThreadState|_ts|PyInterpreterState|_is)\b.* no member named {_QUOTED}(\w+)"
        rf"|no member named {_QUOTED}(\w+)' in {_QUOTED}(?:_ts|_is)'",
        "uses the interpreter's own state, which the bridge cannot show to C",
    ),
    (
        r"((?:internal/)?pycore_\w+\.h)'?(?:: No such file| file not found)",
        "includes the interpreter's private headers, whose structs the bridge does not have",
    ),
    (
        rf"{_QUOTED}Py\w+Object\b.* no member named {_QUOTED}(\w+)"
        rf"|no member named {_QUOTED}(\w+)' in {_QUOTED}Py\w+Object'",
        "reads a field of CPython's objects that the bridge cannot keep right",
    ),
)
_RUST_FAILED = re.compile(r"error: (could not compile|failed to run custom build command for) `")
_NEEDS_CPYTHON = re.compile(
    r"(?i:(not support|unsupported|not available|not implemented)\b.{0,40}\bPyPy)"
    r"|PyPy\b.{0,40}(?i:not supported|unsupported)"
    r"|configured out[\s\S]{0,900}?\bPyPy\b"
    r"|no field `\w+` on type `[\w:]*Py\w+Object`"
)


def of(log: str) -> str | None:
    """What the source does that cannot work, as a clause."""
    errors = "\n".join(line for line in log.splitlines() if "error: " in line)
    for pattern, deed in _INTERNALS:
        if found := re.search(pattern, errors):
            return f"it {deed} ({next(filter(None, found.groups()))})"
    if _RUST_FAILED.search(log) and _NEEDS_CPYTHON.search(log):
        return (
            "its Rust builds only for CPython's own structs, and the one layout that both PyO3 "
            "and the bridge have is PyPy's"
        )
    return None
