"""Copies a project folder for building.

Build systems keep objects in the source tree. Building there would reuse what was compiled for
CPython, and would leave objects compiled for cagelink to the next ordinary build.
"""

import filecmp
import fnmatch
import json
import os
import shutil
import time
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._base import files
from .._base.errors import CommandError
from .._store import origins
from . import wheels

_PRODUCTS = ("*.cpython-*.so", "*.abi3.so", "*.cagelink-*.so", "*.o", "__pycache__", "_skbuild")
_PRODUCTS_IN_BUILD = ("lib", "lib.*", "temp.*", "bdist.*")
# A folder with one of these in it is an environment, a cache or a configured build.
_MARKERS = ("pyvenv.cfg", "conda-meta", "CACHEDIR.TAG", "CMakeCache.txt", "meson-private")


def is_project(folder: Path) -> bool:
    """Whether pip can build `folder`."""
    return any(os.path.isfile(folder / name) for name in ("pyproject.toml", "setup.py"))


def settings_of(folder: Path) -> dict[str, Any]:
    """A project's pyproject.toml, which is empty if it has none."""
    file = folder / "pyproject.toml"
    try:
        return tomllib.loads(file.read_text("utf-8-sig")) if file.exists() else {}
    except ValueError as error:
        raise CommandError(f"cannot read the project's pyproject.toml: {error}") from None


class Copy:
    """A copy of the project in `original`, without its build products, at `path` within `base`.

    What surrounds the project up to `top` is linked in around the copy, so that `../src` and
    `.git` are found. `files` has the size and time of each file, as it was copied.
    """

    def __init__(self, original: Path, base: Path) -> None:
        repository = next((p for p in (original, *original.parents) if (p / ".git").exists()), None)
        self.top = repository if repository and repository != original else original.parent
        self.original, self._base = original, base
        self.path = base / original.relative_to(self.top)
        self.files: dict[Path, tuple[int, int]] = {}
        # These make line information name the original.
        self.flags = [f"-fdebug-prefix-map={base}={self.top}"]

    def update(self, manifest: Path | None = None) -> None:
        """Copies what has changed since the `manifest` was written. What a generator made stays."""
        self._surround()
        before: dict[str, list[int]] = {}
        copied_at = 0.0
        if manifest:
            with suppress(OSError, ValueError, TypeError):
                before, copied_at = dict(json.loads(manifest.read_text())), manifest.stat().st_mtime
            manifest.unlink(missing_ok=True)
        if not before:
            shutil.rmtree(self.path, ignore_errors=True)
        self.path.mkdir(exist_ok=True)
        entries = list(self._entries(self.original))
        for gone in before.keys() - set(map(str, entries)):
            _remove(self.path / gone)
        for product in list(self._entries(self.path, products=True)):
            _remove(self.path / product)
        for name in entries:
            source, copy = self.original / name, self.path / name
            if source.is_dir() and not source.is_symlink():
                copy.mkdir(exist_ok=True)
                continue
            status = source.stat() if source.exists() else source.lstat()
            self.files[name] = status.st_size, status.st_mtime_ns
            if before.get(str(name)) != [*self.files[name]] or not os.path.lexists(copy):
                _remove(copy)
                shutil.copy2(source, copy, follow_symlinks=False)
                # A generator must see that it is newer than its last output.
                if status.st_mtime < copied_at:
                    os.utime(copy, (time.time(),) * 2, follow_symlinks=False)
        if (self.original / ".git").exists() and not os.path.lexists(self.path / ".git"):
            (self.path / ".git").symlink_to(self.original / ".git")
        if manifest:
            files.write_whole(
                manifest, json.dumps({str(n): was for n, was in self.files.items()}).encode()
            )

    def _surround(self) -> None:
        original, copy = self.top, self._base
        for part in self.original.relative_to(self.top).parts:
            copy.mkdir(exist_ok=True)
            for neighbour in original.iterdir() if os.access(original, os.R_OK) else ():
                if neighbour.name != part and not os.path.lexists(copy / neighbour.name):
                    (copy / neighbour.name).symlink_to(neighbour)
            original, copy = original / part, copy / part

    def _entries(self, root: Path, *, products: bool = False) -> Iterator[Path]:
        """The files and folders that are no build products, or else those that are."""
        waiting = [root]
        while waiting:
            for path in sorted(waiting.pop().iterdir()):
                # The scratch folder may lie within the project.
                is_product = path == self._base.parent or _is_product(path)
                if is_product == products:
                    yield path.relative_to(root)
                if not is_product and path.is_dir() and not path.is_symlink():
                    waiting.append(path)

    def original_of(self, path: Path) -> Path:
        """The path that one in the copy, or around it, stands for."""
        is_within = path.is_relative_to(self._base)
        return self.top / path.relative_to(self._base) if is_within else path

    def relative(self, original: Path) -> Path | None:
        """The name in `files` for a path within the project."""
        is_within = original.is_relative_to(self.original)
        is_linked = is_within and any(
            folder in self.files for folder in original.relative_to(self.original).parents
        )
        return original.relative_to(self.original) if is_within and not is_linked else None

    def is_as_copied(self, name: Path, content: Path) -> bool:
        """Whether `content`, which the build read, is the user's file and not one it wrote."""
        with suppress(OSError):
            status = (self.original / name).stat()
            is_edited = (status.st_size, status.st_mtime_ns) != self.files[name]
            return is_edited or filecmp.cmp(self.original / name, content, shallow=False)
        return False

    def stamp(self, name: Path) -> origins.Stamp:
        """The stamp of a file as it was copied, so that an edit during the build shows."""
        try:
            return *self.files[name], origins.stamp(str(self.path / name))[2]
        except OSError:
            return *self.files[name], ""


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _is_product(path: Path) -> bool:
    patterns = (".git", *_PRODUCTS, *(_PRODUCTS_IN_BUILD if path.parent.name == "build" else ()))
    if any(fnmatch.fnmatchcase(path.name, pattern) for pattern in patterns):
        return True
    if path.is_dir():
        is_target = any(path.glob(f"*.dist-info/{origins.FILE}"))
        return is_target or any(os.path.exists(path / marker) for marker in _MARKERS)
    if path.suffix == ".so" and path.is_file():
        report = wheels.report_on(path)
        return report.for_cpython and bool(report.init_functions)
    return not (path.is_file() or path.is_symlink())
