"""Runs unmodified C extensions against a moving, garbage-collected heap.

Importing this package loads nothing else: the bridge starts on first use.

PYTEST_DONT_REWRITE: `cagelink run` imports it before pytest starts, which pytest would warn of.
"""

from __future__ import annotations

import sys

if (
    sys.implementation.name != "cpython"
    or not (3, 11) <= sys.version_info[:2] <= (3, 15)
    or "t" in sys.abiflags
):
    from ._base.host import check_host

    check_host()

TYPE_CHECKING = False  # Importing `typing` would cost more than all the rest.
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from os import PathLike
    from types import ModuleType
    from typing import Any

    from ._base.errors import BuildError
    from ._check.faults import Fault
    from ._native import REFCNT_FROM_PYPY_OBJECT, Record
    from ._runtime.why import Path

__all__ = [
    "REFCNT_FROM_PYPY_OBJECT",
    "BuildError",
    "Record",
    "census",
    "collect",
    "enable",
    "fail_allocations",
    "faults",
    "get_include",
    "load",
    "run_pending",
    "stats",
    "why_alive",
]


def load(
    path: str | PathLike[str],
    *,
    name: str | None = None,
    sources: Iterable[str | PathLike[str]] = (),
    include_dirs: Iterable[str | PathLike[str]] = (),
    flags: Iterable[str] = (),
    link_flags: Iterable[str] = (),
    api: str | None = None,
) -> ModuleType:
    """Returns the module in a `.so`, or in a C or C++ file, which is compiled first.

    The module is called `name`, by default the file's stem. `sources` are further files to
    compile into it. `flags` go to the compiler and the linker, `link_flags` to the linker alone.
    `api` is the view to compile in: by default `"host"`, or `"pypy"` if only that works.
    Builds are cached, and redone when a source, a header, a flag or the compiler changes.
    """
    from ._compile import recipes
    from ._runtime import loaders

    recipe = recipes.Recipe.of(path, name, sources, include_dirs, flags, link_flags)
    return loaders.load_library(recipe.name, recipes.library_for(recipe, api))


def enable() -> None:
    """Lets `import` find what `cagelink install` has made. Other extensions load as always."""
    from ._base import host
    from ._runtime import finders

    host.check_host()
    finders.enable()


def get_include(api: str = "host") -> str:
    """Returns the folder that holds cagelink's `Python.h`, for the view `"host"` or `"pypy"`."""
    from ._compile import views

    return views.headers(api)


def collect(run_pending: bool = True) -> None:
    """Runs one full collection and then, unless told not to, its finalizers and deallocators."""
    from ._runtime import bridge

    bridge.running().collect(run_pending)


def run_pending() -> None:
    """Runs the finalizers and deallocators that collections have queued."""
    from ._runtime import bridge

    bridge.running().run_pending()


def stats() -> dict[str, Any]:
    """Returns the counters of the heap and the links."""
    from ._runtime import bridge

    figures: dict[str, Any] = bridge.running().stats()
    return figures


def census() -> dict[str, Any]:
    """Returns what the managed heap holds, by kind of object."""
    from ._runtime import bridge

    figures: dict[str, Any] = bridge.running().census()
    return figures


def faults() -> list[Fault]:
    """Under the checker: collects, and returns the faults since the last call.

    They are then the caller's to deal with, and fail neither a test nor the process.
    """
    from ._check import process
    from ._runtime import bridge

    bridge.running()
    return process.find()


def fail_allocations(function: Callable[..., object], /, *args: Any, **kwargs: Any) -> list[Fault]:
    """Under the checker: returns the faults of a call as each allocation fails in turn.

    Every call is made in a forked process, so this one stays as it was.
    """
    from ._check import failing
    from ._runtime import bridge

    bridge.running()
    return failing.in_fork(lambda: function(*args, **kwargs))


def why_alive(obj: object, picture: str | PathLike[str] | None = None) -> Path | None:
    """Returns the path from a root to `obj`, or None if only this call holds it.

    The caller's own variable is given only if nothing else leads there. `picture` names a file to
    write the path to: `.dot`, or any format that Graphviz draws.
    """
    from ._runtime import why

    boxed = [obj]
    del obj
    path = why.path_to(boxed, sys._getframe(1))
    if path and picture is not None:
        path.write(picture)
    return path


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})


def __getattr__(name: str) -> object:
    if name == "BuildError":
        from ._base.errors import BuildError

        return BuildError
    if name not in ("Record", "REFCNT_FROM_PYPY_OBJECT"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ._runtime import bridge

    value = globals()[name] = getattr(bridge.running(), name)
    return value
