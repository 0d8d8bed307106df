"""Imports the projects of `cagelink install -e`, and first rebuilds one whose C has changed.

Python files come from the project, and compiled modules from the folder of packages.
"""

from __future__ import annotations

import os
import sys
from importlib import machinery, util

from .._base import paths
from .._base.errors import BuildError
from .._store import origins
from . import loaders

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from types import ModuleType

_RUN_VARIABLES = ("CAGELINK_ENABLE", "CAGELINK_CHECK", "CAGELINK_RUN")


class Project:
    """The finder for one project."""

    def __init__(self, origin: origins.Origin) -> None:
        self._origin, self._folder, self._project = origin, origin.folder, origin.project or ""
        self.workshop = origins.workshop(self._folder, self._project)
        self._is_current = False
        self._failure: str | None = None

    def _read_again(self) -> None:
        """Another process may have rebuilt it, and as another version."""
        found = (it for it in origins.in_folder(self._folder) if it.project == self._project)
        self._origin = next((it for it in found if it.is_editable), self._origin)

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> machinery.ModuleSpec | None:
        if name.partition(".")[0] not in self._origin.data["top_level"]:
            return None
        self._bring_up_to_date()
        places: dict[str, str] = self._origin.data["places"]
        relative = name.replace(".", "/")
        built, source = os.path.join(self._folder, relative), places.get(relative)
        candidates = [stem + paths.SUFFIX for stem in (f"{built}/__init__", built)]
        if library := next(filter(os.path.isfile, candidates), None):
            spec: machinery.ModuleSpec | None = loaders.spec_for(name, library)
        elif source and os.path.isfile(first := os.path.join(source, "__init__.py")):
            spec = util.spec_from_file_location(name, first)
        elif file := places.get(f"{relative}.py"):
            spec = util.spec_from_file_location(name, file) if os.path.isfile(file) else None
        else:
            spec = machinery.PathFinder.find_spec(name, path, target)
            if spec is None and source:
                spec = machinery.ModuleSpec(name, None, is_package=True)
        if spec and spec.submodule_search_locations is not None and source:
            # The build may have written Python files too.
            earlier = () if spec.origin else spec.submodule_search_locations
            spec.submodule_search_locations = list(dict.fromkeys([source, built, *earlier]))
        return spec

    def _bring_up_to_date(self) -> None:
        if not self._is_current:
            self._is_current = True
            try:
                self._failure = self._rebuild()
            except BaseException:
                self._is_current = False
                raise
        if self._failure:
            raise BuildError(self._failure, name=self._origin.name)

    def _rebuild(self) -> str | None:
        """Rebuilds if need be. Returns why it could not."""
        from .._base import files

        if not os.path.isdir(self._project):
            return f"{self._origin.name} was installed with -e from {self._project}, which is gone"
        with files.locked(self.workshop, create=True):
            self._read_again()
            if not self._origin.changed():
                return None
            import importlib
            import subprocess

            own = {n: v for n, v in os.environ.items() if not n.startswith(_RUN_VARIABLES)}
            command = [sys.executable, "-P", "-m", "cagelink._install", self._origin.info]
            done = subprocess.run(
                command, env=own, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE
            )
            if done.returncode:
                return done.stdout.decode(errors="replace") or f"cannot rebuild {self._origin.name}"
            self._read_again()
            importlib.invalidate_caches()
            return None


def in_folder(folder: str) -> Iterator[tuple[str, Project]]:
    """Each editable project in a folder of packages, after where it is built."""
    projects = (Project(origin) for origin in origins.in_folder(folder) if origin.is_editable)
    return ((project.workshop, project) for project in projects)
