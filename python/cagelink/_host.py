"""Loads the native module, on hosts that can carry it."""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType


def _in_subinterpreter() -> bool:
    try:
        interpreters = __import__(
            "_interpreters" if sys.version_info >= (3, 13) else "_xxsubinterpreters"
        )
    except ImportError:
        return False
    return bool(interpreters.get_current() != interpreters.get_main())


def check_host() -> None:
    """Raises `ImportError` unless this is the main interpreter of a CPython with a GIL."""
    if sys.implementation.name != "cpython":
        raise ImportError(f"cagelink runs inside CPython, and this is {sys.implementation.name}")
    if "t" in sys.abiflags:
        raise ImportError("cagelink needs the GIL, so it cannot run on a free-threaded Python")
    if _in_subinterpreter():
        raise ImportError("cagelink has one heap a process, so it cannot run in a subinterpreter")


def native() -> ModuleType:
    """The native module, with the bridge started or not."""
    if f"{__package__}._native" not in sys.modules:
        check_host()
    from . import _native

    return _native
