"""Distributions, in a scratch folder or in the folder of packages.

pip's `--target` cannot upgrade one: it replaces whole top-level folders, which namespace packages
share, and leaves old files behind. So packages are unpacked elsewhere and moved in file by file.
"""

from __future__ import annotations

import csv
import os
import sys
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from email.parser import BytesHeaderParser
from pathlib import Path
from typing import TYPE_CHECKING

import installer
from installer.destinations import SchemeDictionaryDestination
from installer.exceptions import InstallerError
from installer.records import InvalidRecordEntry, parse_record_file
from installer.sources import WheelFile
from packaging.requirements import Requirement
from packaging.version import Version

from .._base import paths
from .._base.errors import CommandError
from .._store import swap
from . import wheels

if TYPE_CHECKING:
    from .._native import Report


class Distribution:
    """One package in a folder, as its `.dist-info` records it. `damage` says what that lacks."""

    def __init__(self, info: Path) -> None:
        self.root, self.info, self.damage = info.parent, info, ""
        name, _, self.version = info.stem.partition("-")
        self.name = paths.normal_name(name)
        self.requires_python, self._needs = "", list[str]()
        self._rows: dict[str, list[str]] = {}
        for read, file in ((self._read_record, "RECORD"), (self._read_metadata, "METADATA")):
            try:
                read((info / file).read_bytes())
            except (OSError, ValueError, csv.Error, InvalidRecordEntry):
                self.damage = (
                    f"{info.name}/{file} is {'damaged' if (info / file).exists() else 'missing'}"
                )

    def _read_record(self, content: bytes) -> None:
        # In folders that pip filled, scripts and data are recorded as if those were lib/python.
        for name, *rest in parse_record_file(filter(None, content.decode().splitlines())):
            self._rows[os.path.normpath(name.removeprefix("../../"))] = rest
        if not self._rows:
            raise ValueError

    def _read_metadata(self, content: bytes) -> None:
        fields = BytesHeaderParser().parsebytes(content)
        Version(version := str(fields["Version"]))
        self.version, self.requires_python = version, str(fields.get("Requires-Python", ""))
        self._needs = [str(need) for need in fields.get_all("Requires-Dist", ())]

    def __str__(self) -> str:
        return f"{self.name} {self.version}"

    @property
    def files(self) -> list[str]:
        """Its files, relative to the folder. A record of one outside the folder is ignored."""
        return [name for name in self._rows if not name.startswith(("../", "/"))]

    @property
    def is_bridged(self) -> bool:
        """Whether it has modules that load through cagelink."""
        return any(name.endswith(tuple(paths.SUFFIXES)) for name in self._rows)

    @property
    def is_for_abi3t(self) -> bool:
        """Whether those were built for CPython's abi3t."""
        return any(name.endswith(paths.ABI3T_SUFFIX) for name in self._rows)

    @property
    def is_for_cpython(self) -> bool:
        """Whether it has ordinary extension modules."""
        return any(".cpython-" in n or ".abi3" in n for n in self._rows if n.endswith(".so"))

    def requirements(self, extras: Iterable[str] = ()) -> list[Requirement]:
        """What it needs on this host, with `extras`."""
        return needed(self._needs, extras, str(self))

    def claim_extensions(self) -> dict[str, Report]:
        """Gives its extension modules a suffix that plain CPython ignores, and reports on each."""
        reports = {}
        for file, report in wheels.extensions_among(self.root / n for n in self.files).items():
            new = file
            if not file.name.endswith(tuple(paths.SUFFIXES)):
                suffix = paths.ABI3T_SUFFIX if report.for_abi3t else paths.SUFFIX
                new = file.rename(file.with_name(file.name.partition(".")[0] + suffix))
            old_name, name = (str(path.relative_to(self.root)) for path in (file, new))
            self._rows[name], reports[name] = self._rows.pop(old_name), report
        self.save()
        return reports

    def add(self, name: str) -> Path:
        """Records a new file in its `.dist-info`, and returns where to write that."""
        self._rows[f"{self.info.name}/{name}"] = ["", ""]
        (self.info / name).parent.mkdir(parents=True, exist_ok=True)
        return self.info / name

    def drop(self, names: Iterable[str]) -> None:
        """Leaves some files out of it."""
        for name in names:
            del self._rows[name]

    def save(self) -> None:
        """Writes its `RECORD`."""
        with (self.info / "RECORD").open("w", newline="", encoding="utf-8") as record:
            csv.writer(record).writerows([name, *rest] for name, rest in self._rows.items())


def needed(lines: Iterable[str], extras: Iterable[str], user: str) -> list[Requirement]:
    """Those of a package's requirements that apply on this host, with `extras`."""
    needs = []
    try:
        for need in map(Requirement, lines):
            marker, need.marker = need.marker, None
            if not marker or any(marker.evaluate({"extra": extra}) for extra in ("", *extras)):
                needs.append(need)
    except ValueError as error:
        raise CommandError(f"cannot read what {user} requires: {error}") from None
    return needs


def unpack(wheel: Path, folder: Path) -> Distribution:
    """Installs a wheel in an empty folder."""
    try:
        with WheelFile.open(wheel) as source:
            scheme = dict.fromkeys(("purelib", "platlib", "data"), str(folder))
            scheme["scripts"] = str(folder / "bin")
            scheme["headers"] = str(folder / "include" / "python" / source.distribution)
            place = SchemeDictionaryDestination(
                scheme, sys.executable, "posix", overwrite_existing=True
            )
            installer.install(source, place, {"INSTALLER": b"cagelink\n"})
            result = Distribution(folder / source.dist_info_dir)
    except (
        InstallerError,
        InvalidRecordEntry,
        ValueError,
        KeyError,
        EOFError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise CommandError(f"{wheel.name} is truncated or damaged: {error}") from None
    if result.damage:
        raise CommandError(f"cannot install {wheel.name}: {result.damage}")
    return result


class Folder:
    """A folder on `sys.path`."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def distributions(self) -> list[Distribution]:
        """What is installed here, damaged or not."""
        if not self.path.is_dir():
            return []
        with swap.locked(self.path):
            return self._all()

    def _all(self) -> list[Distribution]:
        return [
            Distribution(info) for info in sorted(self.path.glob("*.dist-info")) if info.is_dir()
        ]

    def replace(self, names: set[str], new: list[Distribution]) -> None:
        """Removes the distributions with these names and puts `new` here, or changes nothing."""
        added = {name: each.root / name for each in new for name in each.files}
        with swap.locked(self.path):
            held = self._all()
            old = {name for each in held if each.name in names for name in self._files_of(each)}
            old -= {name for each in held if each.name not in names for name in each.files}
            try:
                swap.change(self.path, [*old, *self._bytecode(old)], added)
            except OSError as error:
                raise CommandError(
                    f"cannot change {self.path}, so it is as it was: {error}"
                ) from None
            for each in held:
                with suppress(OSError):  # A damaged one may have had no file at all.
                    each.info.rmdir()

    def _files_of(self, old: Distribution) -> Iterator[str]:
        yield from old.files
        yield from (str(file.relative_to(self.path)) for file in old.info.rglob("*"))

    def _bytecode(self, names: set[str]) -> Iterator[str]:
        for parent in {os.path.dirname(name) for name in names}:
            for file in (self.path / parent / "__pycache__").glob("*.pyc"):
                if os.path.join(parent, f"{file.name.partition('.')[0]}.py") in names:
                    yield str(file.relative_to(self.path))
