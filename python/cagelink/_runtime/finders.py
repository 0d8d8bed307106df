"""Makes `import` find cagelink's builds, ahead of the same packages' ordinary ones."""

from __future__ import annotations

import os
import site
import sys
from importlib import machinery

from .._base import paths
from .._store import contents
from . import introspection, loaders

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from types import ModuleType

    from .editable import Project

_path_hook = machinery.FileFinder.path_hook(
    (loaders.BridgeLoader, paths.SUFFIXES),
    (loaders.OrdinaryLoader, list(machinery.EXTENSION_SUFFIXES)),
    (machinery.SourceFileLoader, machinery.SOURCE_SUFFIXES),
    (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
)
# The editable projects, by where they are built.
_projects: dict[str, Project] = {}


class InstalledBuilds:
    """Finds what `cagelink install` has built, before an editable install's finder can.

    In a project's own folder, `import` finds the source tree first. Its compiled modules are
    absent, or built in place for CPython, so those still come from our folder.
    """

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> machinery.ModuleSpec | None:
        top = name.partition(".")[0]
        if top in sys.builtin_module_names:
            return None
        for project in _projects.values():
            if spec := project.find_spec(name, path, target):
                return spec
        current = contents.current()
        folders = [each.folder for each in current if top in each.top_level]
        library = contents.library_of(name, current)
        if not folders and not library:
            return None
        found = machinery.PathFinder.find_spec(name, path, target)
        if found is None and not library:
            # The build may have written a module that the source tree lacks.
            built = [os.path.join(folder, *name.split(".")[:-1]) for folder in folders]
            return machinery.PathFinder.find_spec(name, built, target)
        ordinary = (loaders.OrdinaryLoader, machinery.ExtensionFileLoader)
        is_kept = found and found.origin and type(found.loader) not in ordinary
        return loaders.spec_for(name, library) if library and not is_kept else found


def enable() -> None:
    """Teaches `import` our suffixes, and puts our package folder ahead of site-packages."""
    folders = [each.folder for each in contents.current()]
    _add_folder(paths.packages())
    for folder in folders:
        if os.path.isdir(os.path.join(folder, paths.WORKSHOPS)):
            from . import editable

            _projects.update({n: p for n, p in editable.in_folder(folder) if n not in _projects})
    take_the_lead()
    if _path_hook in sys.path_hooks:
        return
    introspection.install()
    sys.path_hooks.insert(0, _path_hook)
    for entry, finder in list(sys.path_importer_cache.items()):
        if isinstance(finder, machinery.FileFinder):
            del sys.path_importer_cache[entry]
    machinery.EXTENSION_SUFFIXES.extend(paths.SUFFIXES)  # `pkgutil` lists modules by these.


def take_the_lead() -> None:
    """Puts our finder first, or behind pytest's, which rewrites assertions."""
    others = [finder for finder in sys.meta_path if finder is not InstalledBuilds]
    is_pytests = [type(finder).__module__.startswith("_pytest.") for finder in others]
    position = is_pytests.index(True) + 1 if any(is_pytests) else 0
    sys.meta_path[:] = [*others[:position], InstalledBuilds, *others[position:]]


def _add_folder(folder: str) -> None:
    if folder in sys.path:
        return
    sites = (i for i, entry in enumerate(sys.path) if _is_site_folder(entry))
    sys.path.insert(next(sites, len(sys.path)), folder)
    if os.path.isdir(folder):
        site.addsitedir(folder)  # Reads the folder's `.pth` files.


def _is_site_folder(entry: object) -> bool:
    return isinstance(entry, str) and os.path.basename(entry) in ("site-packages", "dist-packages")
