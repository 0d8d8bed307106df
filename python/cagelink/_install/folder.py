"""A folder of installed distributions.

pip's `--target` cannot upgrade one: it replaces whole top-level folders, which namespace packages
share, and leaves old files behind. So packages are unpacked elsewhere and moved in file by file.
"""

from __future__ import annotations

import csv
import os
import re
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

from packaging.requirements import Requirement

from .. import _locks, _paths, _wheels

if TYPE_CHECKING:
    from .._native import Report


class Distribution:
    """One package in a folder, as its `.dist-info` records it."""

    def __init__(self, info: Path) -> None:
        self.root, self.info = info.parent, info
        self.metadata = metadata.PathDistribution(info)
        self.name, self.version = _paths.normal_name(self.metadata.name), self.metadata.version
        with (info / "RECORD").open(newline="", encoding="utf-8") as file:
            rows = [row for row in csv.reader(file) if row]
        # pip records scripts and data as if the folder were lib/python, and then puts them inside.
        self._rows = {os.path.normpath(row[0].removeprefix("../../")): row[1:] for row in rows}

    def __str__(self) -> str:
        return f"{self.name} {self.version}"

    @property
    def files(self) -> list[str]:
        """Its files, relative to the folder. A record of one outside the folder is ignored."""
        return [name for name in self._rows if not name.startswith(("../", "/"))]

    @property
    def is_bridged(self) -> bool:
        """Whether it has modules that load through cagelink."""
        return any(name.endswith(tuple(_paths.SUFFIXES)) for name in self._rows)

    @property
    def is_for_cpython(self) -> bool:
        """Whether it has ordinary extension modules."""
        return any(".cpython-" in n or ".abi3." in n for n in self._rows if n.endswith(".so"))

    def requirements(self, extras: Iterable[str] = ()) -> list[Requirement]:
        """What it needs on this host, with `extras`."""
        needs = []
        for need in map(Requirement, self.metadata.requires or ()):
            marker, need.marker = need.marker, None
            if not marker or any(marker.evaluate({"extra": extra}) for extra in ("", *extras)):
                needs.append(need)
        return needs

    def claim_extensions(self) -> dict[str, Report]:
        """Gives its extension modules a suffix that plain CPython ignores, and reports on each."""
        reports = {}
        for file, report in _wheels.extensions_among(self.root / n for n in self.files).items():
            new = file
            if not file.name.endswith(tuple(_paths.SUFFIXES)):
                new = file.rename(file.with_name(file.name.partition(".")[0] + _paths.SUFFIX))
            old_name, name = (str(path.relative_to(self.root)) for path in (file, new))
            self._rows[name], reports[name] = self._rows.pop(old_name), report
        self.save()
        return reports

    def add(self, name: str) -> Path:
        """Records a new file in its `.dist-info`, and returns where to write that."""
        self._rows[f"{self.info.name}/{name}"] = ["", ""]
        return _with_parents(self.info / name)

    def drop(self, modules: Iterable[str]) -> None:
        """Leaves some Python files out of it, with their bytecode."""
        stems = {os.path.splitext(name)[0] for name in modules}
        for name in list(self._rows):
            cached = re.fullmatch(r"(.*/|)__pycache__/([^/.]+)\.[^/]+\.pyc", name)
            if ("".join(cached.groups()) if cached else name.removesuffix(".py")) in stems:
                del self._rows[name]

    def save(self) -> None:
        """Writes its `RECORD`."""
        with (self.info / "RECORD").open("w", newline="", encoding="utf-8") as record:
            csv.writer(record).writerows([name, *rest] for name, rest in self._rows.items())


class Folder:
    """A folder on `sys.path`."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def distributions(self) -> dict[str, Distribution]:
        """What is installed here, by name."""
        return {each.name: each for each in self._all()}

    def _all(self) -> list[Distribution]:
        infos = (record.parent for record in sorted(self.path.glob("*.dist-info/RECORD")))
        return [Distribution(info) for info in infos if (info / "METADATA").is_file()]

    def install(self, new: list[Distribution]) -> None:
        """Puts `new` here, in place of any other versions of them."""
        self.replace({each.name for each in new}, new)

    def replace(self, names: set[str], new: list[Distribution]) -> None:
        """Removes the distributions with these names, and puts `new` here."""
        self.path.mkdir(parents=True, exist_ok=True)
        with (
            _locks.folder(self.path),
            tempfile.TemporaryDirectory(dir=self.path, prefix=".incoming-") as incoming,
        ):
            # Whatever can run out of space happens before anything is removed.
            files = {name: each.root / name for each in new for name in each.files}
            files = {name: file for name, file in files.items() if file.is_file()}
            for name, file in files.items():
                shutil.move(file, _with_parents(Path(incoming, name)))
            self._remove(names)
            for name in files:
                os.replace(Path(incoming, name), _with_parents(self.path / name))

    def _remove(self, names: set[str]) -> None:
        held = self._all()
        shared = {file for each in held if each.name not in names for file in each.files}
        for name in {file for each in held if each.name in names for file in each.files} - shared:
            file = self.path / name
            for stale in (file, *file.parent.glob(f"__pycache__/{file.stem}.*.pyc")):
                stale.unlink(missing_ok=True)
            with suppress(OSError):
                (file.parent / "__pycache__").rmdir()
            with suppress(OSError):
                os.removedirs(file.parent)  # It stops at this folder, which holds `.incoming-*`.


def _with_parents(file: Path) -> Path:
    file.parent.mkdir(parents=True, exist_ok=True)
    return file
