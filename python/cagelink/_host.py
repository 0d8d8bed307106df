"""Loads the native module, on hosts that can carry it."""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

_OLDEST, _NEWEST = (3, 11), (3, 15)


def _in_subinterpreter() -> bool:
    try:
        interpreters = __import__(
            "_interpreters" if sys.version_info >= (3, 13) else "_xxsubinterpreters"
        )
    except ImportError:
        return False
    return bool(interpreters.get_current() != interpreters.get_main())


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
    if f"{__package__}._native" not in sys.modules:
        check_host()
    from . import _native

    return _native
