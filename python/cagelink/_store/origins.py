"""What an installed build was made from: the `cagelink.json` in its `.dist-info`.

Builds from before that file existed, and published wheels, have none.
"""

from __future__ import annotations

import os
import sys
from importlib import machinery

from .._base import paths
from .._base.errors import say

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FILE = "cagelink.json"
# Beside it, the sources that were only in a build folder.
KEPT = "sources"
# The type of each field.
_FIELDS = {"name": str, "libraries": list, "inputs": dict, "copies": dict, "kept": dict}
_OF_EDITABLE = {"project": str, "places": dict, "top_level": list, "recipe": dict}

# A file's size, time of change, and digest.
Stamp = tuple[int, int, str]

_by_folder: dict[str, tuple[int, list[Origin]]] = {}


def stamp(path: str, content: str | None = None) -> Stamp:
    """The stamp of a file, with the digest of its copy `content` if there is one."""
    import hashlib

    status = os.stat(path)
    with open(content or path, "rb") as file:
        data = file.read()
    if os.path.basename(path) == "pyproject.toml":
        data = _build_settings(data)
    return status.st_size, status.st_mtime_ns, hashlib.sha256(data).hexdigest()


def _build_settings(data: bytes) -> bytes:
    """Without the tables that say how to test and lint."""
    import tomllib

    try:
        table = tomllib.loads(data.decode("utf-8-sig"))
        for name in ("cagelink", "pytest", "coverage", "ruff", "mypy"):
            table.setdefault("tool", {}).pop(name, None)
    except (ValueError, AttributeError, TypeError):
        return data
    return ascii(sorted(table.items())).encode()


def _has_changed(path: str, was: Stamp) -> bool:
    try:
        status = os.stat(path)
        is_untouched = (status.st_size, status.st_mtime_ns) == (was[0], was[1])
        return not is_untouched and stamp(path)[2] != was[2]
    except OSError:
        return True


class Origin:
    """The file in the `.dist-info` at `info`. `ValueError` if it is damaged."""

    def __init__(self, info: str) -> None:
        import json

        with open(file := os.path.join(info, FILE), "rb") as stream:
            try:
                self.data: dict[str, Any] = json.load(stream)
                fields = _FIELDS | (_OF_EDITABLE if self.data["is_editable"] else {})
                if not all(isinstance(self.data[name], kind) for name, kind in fields.items()):
                    raise TypeError
                if not isinstance(self.data["project"], str | None):
                    raise TypeError
            except (ValueError, KeyError, TypeError):
                raise ValueError(f"{file} is damaged") from None
        self.info, self.folder = info, os.path.dirname(info)
        self.name: str = self.data["name"]
        self.project: str | None = self.data["project"]
        self.is_editable: bool = self.data["is_editable"]

    def changed(self, *, all_python: bool = False) -> list[str]:
        """The sources that differ from what was built. Python files count if their copy is used."""
        if not self.project or not os.path.isdir(self.project):
            return []
        found = [path for path, was in self.data["inputs"].items() if _has_changed(path, was)]
        for name, (path, *was) in self.data["copies"].items():
            if _has_changed(path, tuple(was)) and (all_python or self._is_imported(name)):
                found.append(path)
        return found

    def _is_imported(self, file: str) -> bool:
        top = file.partition("/")[0].removesuffix(".py")
        spec = getattr(sys.modules.get(top), "__spec__", None) or machinery.PathFinder.find_spec(
            top
        )
        places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
        first = next(filter(None, places), "")
        return os.path.abspath(first).startswith(self.folder + os.sep)

    def notice(self) -> str | None:
        """Says so, if the build is older than its sources, or is not the one that was asked for."""
        changed, missing = self.changed(), self.data.get("rebuilt_without")
        if not changed and not missing:
            return None
        import shlex

        project = self.project or "."
        where = "." if os.path.samefile(project, ".") else shlex.quote(project)
        if missing:
            return (
                f"{self.name} was rebuilt without the value that {', '.join(missing)} had when it "
                f"was installed, which was not stored since it may be a secret; set it, or leave "
                f"it out for good, and run `cagelink install -e {where}`"
            )
        first = os.path.relpath(changed[0], project)
        more = f" and {len(changed) - 1} more" if changed[1:] else ""
        return (
            f"the build of {self.name} is older than its sources ({first}{more}); "
            f"run `cagelink install {where}`, or use `-e` to have it rebuilt as needed"
        )

    def kept_copy(self, path: str) -> str | None:
        """Where a file of the build folder is now."""
        name = self.data["kept"].get(path)
        return name and os.path.join(self.info, KEPT, name)

    def sources_named(self, name: str) -> list[str]:
        """The sources whose paths end with `name`, the user's own first."""
        parts = [part for part in os.path.normpath(name).split("/") if part not in ("", "..")]
        ending = "/" + "/".join(parts)
        own = [path for path in self.data["inputs"] if path.endswith(ending)]
        return own + [self.kept_copy(p) or p for p in self.data["kept"] if p.endswith(ending)]


def workshop(folder: str, project: str) -> str:
    """Where an editable project is built, within a folder of packages."""
    import hashlib

    digest = hashlib.sha256(os.fsencode(project)).hexdigest()[:16]
    return os.path.join(os.path.realpath(folder), paths.WORKSHOPS, digest)


def read(info: str) -> Origin | None:
    """The origin of the distribution with this `.dist-info`. `ValueError` if that is damaged."""
    return Origin(info) if os.path.exists(os.path.join(info, FILE)) else None


def in_folder(folder: str) -> list[Origin]:
    """The origins of a folder's distributions. It warns of those that are damaged."""

    def readable(name: str) -> Origin | None:
        try:
            return read(os.path.join(folder, name))
        except (OSError, ValueError) as error:
            say(f"warning: {error}; install {name.partition('-')[0]} again")
            return None

    try:
        version = os.stat(folder).st_mtime_ns
        if _by_folder.get(folder, (None,))[0] != version:
            infos = sorted(name for name in os.listdir(folder) if name.endswith(".dist-info"))
            _by_folder[folder] = version, list(filter(None, map(readable, infos)))
    except OSError:
        return []
    return _by_folder[folder][1]


def of_library(path: str) -> Origin | None:
    """The origin of the build that a library belongs to."""
    folder = path = os.path.abspath(path)
    while folder != (folder := os.path.dirname(folder)):
        name = os.path.relpath(path, folder)
        if found := [each for each in in_folder(folder) if name in each.data["libraries"]]:
            return found[0]
    return None
