"""Loads the native module, on hosts that can carry it."""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

_OLDEST, _NEWEST = (3, 11), (3, 15)
# After a fork, Python 3.11 starts their count one too low, and a debug build stops at the last.
_interpreter_ids: list[object] = []


def _in_subinterpreter() -> bool:
    if is_main := getattr(__import__("_thread"), "_is_main_interpreter", None):
        return not is_main()
    try:
        interpreters = __import__("_xxsubinterpreters")
    except ImportError:
        return False
    if not _interpreter_ids:
        _interpreter_ids.extend([interpreters.get_current(), interpreters.get_main()])
    return _interpreter_ids[0] != _interpreter_ids[1]


def check_host() -> None:
    """Raises `ImportError` unless this is the main interpreter of a supported Python."""
    name, version = sys.implementation.name, sys.version_info[:2]
    has_gil = "t" not in getattr(sys, "abiflags", "")
    if name != "cpython" or not _OLDEST <= version <= _NEWEST or not has_gil:
        name = {"cpython": "CPython", "pypy": "PyPy"}.get(name, name)
        raise ImportError(
            "cagelink runs on CPython {}.{} to {}.{} with the GIL, ".format(*_OLDEST, *_NEWEST)
            + "and this is {}{} {}.{}".format("" if has_gil else "free-threaded ", name, *version)
        )
    if _in_subinterpreter():
        raise ImportError("cagelink has one heap a process, so it cannot run in a subinterpreter")


def native() -> ModuleType:
    """The native module, with the bridge started or not."""
    if "cagelink._native" not in sys.modules:
        check_host()
    from .. import _native

    return _native
