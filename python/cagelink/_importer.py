"""Brings extension modules in through the bridge, by `import` or by path."""

from __future__ import annotations

import os
import sys
from importlib import machinery

from . import _bridge, _introspection, _paths

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from types import ModuleType
    from typing import Any

# The library of each module that has come through the bridge.
_libraries: dict[str, str] = {}
# A sentence for each of their builds that is older than its sources.
outdated: list[str] = []


def views() -> dict[str, str]:
    """The view of the C API that each of those modules was built in."""
    api_of = _bridge.running().library_api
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
    from . import _origins

    native, origin = _bridge.running(), _origins.of_library(path)
    _libraries[name] = path
    notice = origin and origin.notice()
    notices = [notice] if notice and notice not in outdated else []
    outdated.extend(notices)
    if native.checking():
        from ._check import process

        view = native.library_api(path) or "unknown"
        process.join().run.log({"modules": {name: view}, "errors": notices})
    elif notices:
        print(f"cagelink: warning: {notice}", file=sys.stderr)


def _set_up(name: str, step: Callable[[], Any]) -> Any:
    """Runs a step of a module's set-up. If that wanted an ordinary extension's C API, says so."""
    native = _bridge.running()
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

    def create_module(self, spec: machinery.ModuleSpec) -> ModuleType:
        # The bridge starts first, since a library's constructors may already call the C API.
        native = _bridge.running()
        sys.audit("import", spec.name, self.path, None, None, None)
        init = _paths.init_function(spec.name)
        try:
            address = native.open_library(self.path, init, sys.getdlopenflags())
        except ImportError as error:
            error.name, error.path = spec.name, self.path
            raise
        _note_library(spec.name, self.path)
        module: ModuleType = _set_up(spec.name, lambda: native.create_module(address, spec))
        return module

    def exec_module(self, module: ModuleType) -> None:
        native = _bridge.running()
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
        is_exempt = is_standard or spec.name == f"{__package__}._native" or spec.name in _vetting
        if not is_exempt and (candidates := _bridged_names() - {spec.name}):
            from . import _sharing

            # Finding out imports them, and they may import this module.
            _vetting.add(spec.name)
            try:
                name = next(filter(_offers_api, _sharing.modules_named(self.path, candidates)), "")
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
    names = set(_libraries)
    for folder in filter(os.path.isdir, _paths.package_folders()):
        for info in (entry.path for entry in os.scandir(folder) if entry.name.endswith("-info")):
            names.update(_recorded(os.path.join(info, "RECORD")))
    return names


_records: dict[str, list[str]] = {}


def _recorded(record: str) -> list[str]:
    if record not in _records and os.path.isfile(record):
        from . import _sharing

        with open(record, errors="replace") as file:
            files = [line.partition(",")[0] for line in file if ".so," in line]
        ours = (name for name in files if name.endswith(tuple(_paths.SUFFIXES)))
        _records[record] = list(map(_sharing.module_of, ours))
    return _records.get(record, [])


def _offers_api(name: str) -> bool:
    """Whether a module is one of ours, and has a capsule or Cython's table of them."""
    from importlib import import_module

    try:
        contents = getattr(import_module(name), "__dict__", {})
    except ImportError:
        return False
    has_capsule = any(type(value).__name__ == "PyCapsule" for value in contents.values())
    return name in _libraries and (has_capsule or "__pyx_capi__" in contents)


def _spec(name: str, path: str) -> machinery.ModuleSpec:
    from importlib import util

    spec = util.spec_from_file_location(name, path, loader=BridgeLoader(name, path))
    assert spec is not None
    return spec


def load_library(name: str, path: str) -> ModuleType:
    """Loads the module `name` from the library at `path`.

    It enters `sys.modules`, where `pickle` looks, unless an ordinary module has that name.
    """
    from importlib import util

    spec = _spec(name, path)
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


_path_hook = machinery.FileFinder.path_hook(
    (BridgeLoader, _paths.SUFFIXES),
    (OrdinaryLoader, list(machinery.EXTENSION_SUFFIXES)),
    (machinery.SourceFileLoader, machinery.SOURCE_SUFFIXES),
    (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
)


class InstalledBuilds:
    """Supplies a package's compiled modules from our folder, even when its sources are imported.

    In a project's own folder, `import` finds the source tree first. Its compiled modules are
    absent, or built in place for CPython, and tests would then pass without touching the bridge.
    """

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> machinery.ModuleSpec | None:
        if (file := _paths.installed_module(name)) is None:
            return None
        found = machinery.PathFinder.find_spec(name, path, target)
        if found and type(found.loader) not in (OrdinaryLoader, machinery.ExtensionFileLoader):
            return found
        return _spec(name, file)


def enable() -> None:
    """Teaches `import` our suffixes, and puts our package folder ahead of site-packages."""
    _add_folder(_paths.packages())
    folders = _paths.package_folders()
    if folders := [f for f in folders if os.path.isdir(os.path.join(f, _paths.WORKSHOPS))]:
        from . import _editable

        _editable.enable(folders, _spec)
    if _path_hook in sys.path_hooks:
        return
    _introspection.install()
    sys.path_hooks.insert(0, _path_hook)
    sys.meta_path.insert(sys.meta_path.index(machinery.PathFinder), InstalledBuilds)
    for entry, finder in list(sys.path_importer_cache.items()):
        if isinstance(finder, machinery.FileFinder):
            del sys.path_importer_cache[entry]
    machinery.EXTENSION_SUFFIXES.extend(_paths.SUFFIXES)  # `pkgutil` lists modules by these.


def _add_folder(folder: str) -> None:
    if folder in sys.path:
        return
    sites = (i for i, entry in enumerate(sys.path) if _is_site_folder(entry))
    sys.path.insert(next(sites, len(sys.path)), folder)
    if os.path.isdir(folder):
        import site

        site.addsitedir(folder)  # Reads the folder's `.pth` files.


def _is_site_folder(entry: object) -> bool:
    return isinstance(entry, str) and os.path.basename(entry) in ("site-packages", "dist-packages")
