"""Why a build has failed, from what the compilers and the build system said."""

import re

from .._base.errors import CommandError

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
_FAULT = re.compile(r"\berror\b(\[E\d+\]| )?:|\bERROR:|undefined reference|compiler not found")
_FAULTS_SHOWN = 30


class ViewError(CommandError):
    """A source does not build or load, and might in another view, unless `is_final`."""

    is_final = False


class RefusedError(ViewError):
    """A source does what the bridge cannot serve. `cause` says what, as a clause."""

    def __init__(self, what: object, cause: str, log: str) -> None:
        super().__init__(f"cannot build {what}: {cause}{errors_in(log)}")
        self.cause = cause


def errors_in(log: str) -> str:
    """The lines of a log that name errors, to end a message with."""
    lines = list(dict.fromkeys(line.strip() for line in log.splitlines() if _FAULT.search(line)))
    if not lines:
        return ""
    shown = "".join(f"\n  {line:.400}" for line in lines[:_FAULTS_SHOWN])
    return f"; the errors (--verbose shows the whole log):{shown}"


def of(log: str) -> str | None:
    """What the source does that no change to the headers could serve, as a clause."""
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
