"""Loads extension modules: ours through the bridge, and ordinary ones beside them."""

from __future__ import annotations

import os
import sys
from importlib import machinery

from .._base import paths
from .._base.errors import say
from .._store import contents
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


def _set_up(name: str, step: Callable[[], Any]) -> Any:
    """Runs a step of a module's set-up. If that wanted an ordinary extension's C API, says so."""
    native = bridge.running()
    native.take_refused_library()
    try:
        return step()
    except Exception as error:
        if not (library := native.take_refused_library()):
            raise
        owners = (n for n, m in list(sys.modules.items()) if _file_of(m) == library)
        package = next(owners, os.path.basename(library)).partition(".")[0]
        raise ImportError(
            f"{name} uses the C API of {package}, and this {package} is built for CPython. "
            f"Both must run through the bridge: use `cagelink install --wheel {package}` for its "
            f"PyPy wheel, or `cagelink install {package}` to build it",
            name=name,
        ) from error


def _file_of(module: object) -> object:
    is_plain = type(module) is type(sys)
    return vars(module).get("__file__") if is_plain else None


class BridgeLoader(machinery.ExtensionFileLoader):
    """Loads an extension that was built for cagelink or for PyPy."""

    uses_bridge = True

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
        module: ModuleType = _set_up(spec.name, lambda: native.create_module(address, spec))
        return module

    def exec_module(self, module: ModuleType) -> None:
        native = bridge.running()
        _set_up(self.name, lambda: native.exec_module(module))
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


_vetting: set[str] = set()


class OrdinaryLoader(machinery.ExtensionFileLoader):
    """Loads an extension for CPython, unless that would call the C API of one of ours."""

    def create_module(self, spec: machinery.ModuleSpec) -> ModuleType:
        is_standard = os.path.basename(os.path.dirname(self.path)) == "lib-dynload"
        is_exempt = is_standard or spec.name == "cagelink._native" or spec.name in _vetting
        if not is_exempt and (candidates := _bridged_names() - {spec.name}):
            from .._store import sharing

            # Finding out imports them, and they may import this module.
            _vetting.add(spec.name)
            try:
                name = next(filter(_offers_api, sharing.modules_named(self.path, candidates)), "")
            finally:
                _vetting.discard(spec.name)
            if name:
                raise ImportError(
                    f"{spec.name} is built for CPython, and uses the C API of {name}, which runs "
                    f"through the bridge. Install its package with `cagelink install` too",
                    name=spec.name,
                    path=self.path,
                )
        return super().create_module(spec)


def _bridged_names() -> set[str]:
    """The modules that have come through the bridge, and those that are installed for it."""
    return set(_libraries).union(*(each.modules for each in contents.current()))


def _offers_api(name: str) -> bool:
    """Whether a module is one of ours, and has a capsule or Cython's table of them."""
    from importlib import import_module

    try:
        names = getattr(import_module(name), "__dict__", {})
    except ImportError:
        return False
    has_capsule = any(type(value).__name__ == "PyCapsule" for value in names.values())
    return name in _libraries and (has_capsule or "__pyx_capi__" in names)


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
