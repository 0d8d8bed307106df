"""What the folders of packages hold for the bridge. Each import asks, so the answers are kept."""

from __future__ import annotations

import os
from _thread import get_ident

from .._base import paths
from .._base.errors import say

# In a `.dist-info`, an empty file, unless the build takes a bytes object's data to be at `ob_sval`.
FOLLOWS_BYTES = "cagelink-follows-bytes"
# This one is in that of a build with a sanitizer, and has a library on each line.
PRELOADS = "cagelink-preloads"


class Contents:
    """One folder, as it was at the time `version`."""

    def __init__(self, folder: str, version: int) -> None:
        self.folder, self.version = folder, version
        self.modules: set[str] = set()
        self.has_earlier_build = False
        # The files that name what a process must start with to load these builds.
        self.preloads: list[str] = []
        for name in _settled_names(folder):
            if name.endswith(".dist-info"):
                self._add(os.path.join(folder, name, "RECORD"))
        self.top_level = {name.partition(".")[0] for name in self.modules}

    def _add(self, record: str) -> None:
        try:
            with open(record, "rb") as file:
                text = os.fsdecode(file.read())
        except OSError:
            return
        for suffix in paths.SUFFIXES:
            stems = (before.rpartition("\n")[2] for before in text.split(f"{suffix},")[:-1])
            self.modules.update(map(paths.module_in, stems))
        self.preloads += [os.path.join(os.path.dirname(record), PRELOADS)] * (PRELOADS in text)
        self.has_earlier_build |= paths.SUFFIX in text and FOLLOWS_BYTES not in text


def _settled_names(folder: str) -> list[str]:
    """Waits for an installation that is under way, and undoes one that was interrupted."""
    if any(name.startswith(paths.INCOMING) for name in os.listdir(folder)):
        from pathlib import Path

        from . import swap

        try:
            with swap.locked(Path(folder)):
                pass
        except OSError as error:
            say(f"warning: cannot undo an interrupted installation in {folder}: {error}")
    return os.listdir(folder)


_known: dict[str, Contents] = {}
# The threads that are reading a folder. That may import modules, and so ask again.
_reading: set[int] = set()


def _of(folder: str) -> Contents | None:
    try:
        version = os.stat(folder).st_mtime_ns
        if folder not in _known or _known[folder].version != version:
            _reading.add(get_ident())
            _known[folder] = Contents(folder, version)
        return _known[folder]
    except OSError:
        return None
    finally:
        _reading.discard(get_ident())


def current() -> list[Contents]:
    """The default folder if it exists, and the others that have modules for the bridge."""
    folders = paths.package_folders()
    found = () if get_ident() in _reading else map(_of, folders)
    return [each for each in found if each and (each.modules or each.folder == folders[0])]


def library_of(name: str, folders: list[Contents] | None = None) -> str | None:
    """The library that `cagelink install` has made for a module, by default in any folder."""
    folders = current() if folders is None else folders
    stems = (os.path.join(each.folder, *name.split(".")) for each in folders)
    return next(
        filter(os.path.isfile, (s + suffix for s in stems for suffix in paths.SUFFIXES)), None
    )
