"""Loads extension modules: ours through the bridge, and ordinary ones beside them."""

from __future__ import annotations

import os
import sys
from importlib import machinery

from .._base import paths
from .._base.errors import say
from . import bridge

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import ModuleType
    from typing import Any

# The library of each module that has come through the bridge.
_libraries: dict[str, str] = {}
# A sentence for each of their builds that is older than its sources.
outdated: list[str] = []

_NEEDS_AN_ORDINARY_API = (
    "uses the C API of {package}, and this {package} is built for CPython. Both must run through "
    "the bridge: use `cagelink install --wheel {package}` for its PyPy wheel, or "
    "`cagelink install {package}` to build it"
)
_NEEDS_A_BRIDGED_API = (
    "is built for CPython, and uses the C API of {owner}, which runs through the bridge. Install "
    "its package with `cagelink install` too"
)


def views() -> dict[str, str]:
    """The view of the C API that each of those modules was built in."""
    api_of = bridge.running().library_api
    return {name: api_of(path) or "unknown" for name, path in _libraries.items()}


def summary(modules: dict[str, str]) -> list[str]:
    """A line for each view in a result of `views`."""
    return [
        f"cagelink: with the {view} API: "
        + ", ".join(sorted(n for n in modules if modules[n] == view))
        for view in sorted(set(modules.values()))
    ]


def _note_library(name: str, path: str) -> None:
    """Tells the checker of a module, and the user if its build is out of date."""
    from .._store import origins

    native, origin = bridge.running(), origins.of_library(path)
    _libraries[name] = path
    notice = origin and origin.notice()
    notices = [notice] if notice and notice not in outdated else []
    outdated.extend(notices)
    if native.checking():
        from .._check import process

        view = native.library_api(path) or "unknown"
        process.join().run.log({"modules": {name: view}, "errors": notices})
    elif notices:
        say(f"warning: {notice}")


def _explain(name: str, error: Exception, advice: str) -> None:
    """Raises a clearer error, if a module has just been refused a C API from across the bridge."""
    if library := bridge.running().take_refused_library():
        owners = (n for n, m in list(sys.modules.items()) if _file_of(m) == library)
        owner = next(owners, os.path.basename(library).partition(".")[0])
        cause = advice.format(owner=owner, package=owner.partition(".")[0])
        raise ImportError(f"{name} {cause}", name=name) from error


def _set_up(name: str, step: Callable[[], Any]) -> Any:
    """Runs a step of a bridged module's set-up."""
    bridge.running().take_refused_library()
    try:
        return step()
    except Exception as error:
        _explain(name, error, _NEEDS_AN_ORDINARY_API)
        raise


def _file_of(module: object) -> object:
    is_plain = type(module) is type(sys)
    return vars(module).get("__file__") if is_plain else None


class BridgeLoader(machinery.ExtensionFileLoader):
    """Loads an extension that was built for cagelink or for PyPy."""

    uses_bridge = True
    _init_address = 0

    def create_module(self, spec: machinery.ModuleSpec) -> ModuleType:
        # The bridge starts first, since a library's constructors may already call the C API.
        native = bridge.running()
        sys.audit("import", spec.name, self.path, None, None, None)
        init = paths.init_function(spec.name)
        try:
            address = native.open_library(self.path, init, sys.getdlopenflags())
        except ImportError as error:
            error.name, error.path = spec.name, self.path
            raise
        _note_library(spec.name, self.path)
        self._init_address = address
        module: ModuleType = _set_up(spec.name, lambda: native.create_module(address, spec))
        return module

    def exec_module(self, module: ModuleType) -> None:
        native = bridge.running()
        _set_up(self.name, lambda: native.exec_module(self._init_address, module))
        if native.has_c_exit_handlers():
            import atexit

            # The last to be registered runs first.
            atexit.unregister(native.stop_freeing)
            atexit.register(native.stop_freeing)
        try:  # noqa: SIM105 - importing contextlib would slow every start
            module.__cagelink__ = True  # type: ignore[attr-defined]
        except (AttributeError, TypeError):
            pass  # `Py_mod_create` may return any object, even one that takes no attributes.

    def is_package(self, fullname: str) -> bool:
        return os.path.basename(self.path).startswith("__init__.")


class OrdinaryLoader(machinery.ExtensionFileLoader):
    """Loads an extension for CPython, and says so if that fails for want of one of our C APIs."""

    def create_module(self, spec: machinery.ModuleSpec) -> ModuleType:
        create = super().create_module
        module: ModuleType = self._step(lambda: create(spec))
        return module

    def exec_module(self, module: ModuleType) -> None:
        execute = super().exec_module
        self._step(lambda: execute(module))

    def _step(self, step: Callable[[], Any]) -> Any:
        if _libraries:
            bridge.running().take_refused_library()
        try:
            return step()
        except Exception as error:
            if _libraries:
                _explain(self.name, error, _NEEDS_A_BRIDGED_API)
            raise


def spec_for(name: str, path: str) -> machinery.ModuleSpec:
    """The spec of a module that is to come through the bridge from the library at `path`."""
    from importlib import util

    spec = util.spec_from_file_location(name, path, loader=BridgeLoader(name, path))
    assert spec is not None
    return spec


def load_library(name: str, path: str) -> ModuleType:
    """Loads the module `name` from the library at `path`.

    It enters `sys.modules`, where `pickle` looks, unless an ordinary module has that name.
    """
    from importlib import util

    spec = spec_for(name, path)
    previous = sys.modules.get(name)
    keep_previous = previous is not None and not hasattr(previous, "__cagelink__")
    try:
        module = util.module_from_spec(spec)
        if not keep_previous:
            sys.modules[name] = module
        spec.loader.exec_module(module)  # type: ignore[union-attr]
    except BaseException:
        keep_previous = True
        raise
    finally:
        if keep_previous:
            sys.modules.pop(name, None)
            if previous is not None:
                sys.modules[name] = previous
    return module
