"""Changes the files of a folder of packages all together, or not at all.

The new files are first gathered in `.incoming/new`. A journal then names them, and the old ones.
The old move to `.incoming/old` and the new to their places, and removing the journal ends the
change. While there is one, whoever next has the folder's lock moves everything back.
"""

import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from .._base import files, paths

_JOURNAL = "journal.json"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Has the folder to itself, with any change that was interrupted undone."""
    with files.locked(folder, create=True):
        _undo(folder)
        yield


def change(folder: Path, removed: Iterable[str], added: Mapping[str, Path]) -> None:
    """Removes some files of a `locked` folder, and moves others there under the names given."""
    incoming = folder / paths.INCOMING
    old = sorted(name for name in {*removed, *added} if _is_file(folder / name))
    try:
        for name, file in added.items():
            shutil.move(file, _with_parents(incoming / "new" / name))
        files.write_whole(incoming / _JOURNAL, json.dumps([old, [*added]]).encode())
        _move(old, folder, incoming / "old")
        _move(added, incoming / "new", folder)
        _prune(folder, old)
        (incoming / _JOURNAL).unlink()
    finally:
        _undo(folder)


def _undo(folder: Path) -> None:
    """Each step can be taken again, if this is interrupted too."""
    incoming = folder / paths.INCOMING
    if (incoming / _JOURNAL).exists():
        old, new = json.loads((incoming / _JOURNAL).read_bytes())
        placed = [n for n in new if not _is_file(incoming / "new" / n) and _is_file(folder / n)]
        _move(placed, folder, incoming / "new")
        _move([name for name in old if _is_file(incoming / "old" / name)], incoming / "old", folder)
        _prune(folder, new)
        (incoming / _JOURNAL).unlink()
    for left in folder.glob(f"{paths.INCOMING}*"):
        shutil.rmtree(left, ignore_errors=True)


def _is_file(path: Path) -> bool:
    return path.is_symlink() or path.is_file()


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        # A file may take the place of a folder that has been emptied.
        if not _is_file(target / name):
            for emptied, _, _ in os.walk(target / name, topdown=False):
                os.rmdir(emptied)
        os.replace(source / name, _with_parents(target / name))


def _prune(folder: Path, names: Iterable[str]) -> None:
    """Removes the empty folders around these files. It stops at the one that holds the journal."""
    for parent in sorted({(folder / name).parent for name in names}, reverse=True):
        with suppress(OSError):
            os.removedirs(next(each for each in (parent, *parent.parents) if each.exists()))


def _with_parents(file: Path) -> Path:
    file.parent.mkdir(parents=True, exist_ok=True)
    return file
