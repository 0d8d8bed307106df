"""Imports the projects of `cagelink install -e`, and first rebuilds one whose C has changed.

Python files come from the project, and compiled modules from the folder of packages.
"""

from __future__ import annotations

import os
import sys
from importlib import machinery, util

from . import _locks, _origins, _paths

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from types import ModuleType

    # Makes the spec of a compiled module, from its name and its library.
    Bridged = Callable[[str, str], machinery.ModuleSpec]


class Project:
    """The finder for one project. `workshop` is the folder in which it is built."""

    def __init__(self, workshop: str, bridged: Bridged) -> None:
        self.workshop, self._bridged = workshop, bridged
        self._folder = os.path.dirname(os.path.dirname(workshop))
        self._origin = self._read()
        self._is_current = False
        self._failure: str | None = None

    def _read(self) -> _origins.Origin:
        file = os.path.join(self.workshop, _origins.FILE)
        return _origins.Origin(file, os.path.join(self._folder, "-"))

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> machinery.ModuleSpec | None:
        if name.partition(".")[0] not in self._origin.data["top_level"]:
            return None
        self._bring_up_to_date()
        places: dict[str, str] = self._origin.data["places"]
        relative = name.replace(".", "/")
        built, source = os.path.join(self._folder, relative), places.get(relative)
        candidates = [stem + _paths.SUFFIX for stem in (f"{built}/__init__", built)]
        if library := next(filter(os.path.isfile, candidates), None):
            spec: machinery.ModuleSpec | None = self._bridged(name, library)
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
            from ._errors import BuildError

            raise BuildError(self._failure, name=self._origin.name)

    def _rebuild(self) -> str | None:
        """Rebuilds if need be. Returns why it could not."""
        if not os.path.isdir(project := self._origin.project or ""):
            return f"{self._origin.name} was installed with -e from {project}, which is gone"
        with _locks.folder(self.workshop):
            self._origin = self._read()
            if not self._origin.changed():
                return None
            import importlib
            import subprocess

            own = {n: v for n, v in os.environ.items() if not n.startswith(_RUN_VARIABLES)}
            command = [sys.executable, "-P", "-m", f"{__package__}._install", self.workshop]
            done = subprocess.run(
                command, env=own, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE
            )
            if done.returncode:
                return done.stdout.decode(errors="replace") or f"cannot rebuild {self._origin.name}"
            self._origin = self._read()
            importlib.invalidate_caches()
            return None


_RUN_VARIABLES = ("CAGELINK_ENABLE", "CAGELINK_CHECK", "CAGELINK_RUN", "CAGELINK_FAIL_AT")


def enable(folders: Iterable[str], bridged: Bridged) -> None:
    """Adds a finder for each editable project in some folders of packages."""
    known = {finder.workshop for finder in sys.meta_path if isinstance(finder, Project)}
    # Behind pytest's, which rewrites assertions, and ahead of that of `pip install -e`.
    position = sys.meta_path.index(machinery.FrozenImporter) + 1
    for folder in folders:
        parent = os.path.join(os.path.abspath(folder), _paths.WORKSHOPS)
        for workshop in (os.path.join(parent, name) for name in sorted(os.listdir(parent))):
            # A project whose first build failed has no record.
            if workshop not in known and os.path.exists(os.path.join(workshop, _origins.FILE)):
                known.add(workshop)
                sys.meta_path.insert(position, Project(workshop, bridged))
                position += 1
