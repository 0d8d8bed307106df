"""The lasting folder in which an editable project is built, so that a rebuild does little.

It holds a copy of the project, an environment with the build's tools, and a cache of objects.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._base import files, paths
from .._store import origins
from . import project

_TAG = "CACHEDIR.TAG"


class Workshop:
    """The folder for the project in `original`, within a folder of packages."""

    def __init__(self, packages: Path, original: Path) -> None:
        self.path, self.original = Path(origins.workshop(str(packages), str(original))), original
        self.objects, self.tools = self.path / "objects", self.path / "tools"
        self._manifest = self.path / "copied.json"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps out other builds, and imports of the project."""
        with files.locked(self.path, create=True):
            yield

    def clear(self) -> None:
        """Drops all but the objects, since the settings or the variables may be others now."""
        self._manifest.unlink(missing_ok=True)
        shutil.rmtree(self.tools, ignore_errors=True)

    def prepare(self) -> tuple[project.Copy, Path]:
        """The copy, brought up to date, and an empty folder for the compilers' stand-ins."""
        self.objects.mkdir(exist_ok=True)
        # The tag also keeps the folder out of a copy of a project that holds it.
        files.write_whole(self.path.parent / _TAG, b"Signature: 8a477f597d28d172789f06886806bc55")
        copy = project.Copy(self.original, self.path / "tree")
        copy.update(self._manifest)
        shutil.rmtree(folder := self.path / "shims", ignore_errors=True)
        folder.mkdir()
        return copy, folder

    def drop_objects_before(self, moment: float) -> None:
        """Removes those that no build has used since."""
        for entry in self.objects.iterdir():
            if entry.stat().st_mtime < moment - 2:
                entry.unlink()


def remove_unused(packages: Path) -> None:
    """Removes the workshops of projects that are neither installed as editable, nor being built."""
    if not (parent := packages / paths.WORKSHOPS).is_dir():
        return
    projects = (each.project or "" for each in origins.in_folder(str(packages)) if each.is_editable)
    used = {Workshop(packages, Path(each)).path.name for each in projects}
    for folder in parent.iterdir():
        if folder.name not in used:
            files.remove_if_unused(folder)
    with suppress(OSError):
        if not any(each.is_dir() for each in parent.iterdir()):
            (parent / _TAG).unlink(missing_ok=True)
            parent.rmdir()
