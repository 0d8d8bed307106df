"""`cagelink list` and `cagelink uninstall`."""

from __future__ import annotations

import os
from pathlib import Path

from .._base import host, paths
from .._base.errors import CommandError, say
from .._install import workshop
from .._install.folder import Distribution, Folder
from .._store import origins


def _folder(target: str | None) -> Folder:
    return Folder(Path(target or paths.packages()).absolute())


def listing(target: str | None) -> str:
    """A table of what is in a folder of packages."""
    folder = _folder(target)
    held = sorted(folder.distributions(), key=lambda each: each.name)
    workshop.remove_unused(folder.path)
    if not held:
        return f"nothing is installed in {folder.path}"
    rows = [("package", "version", "API", "source", "state"), *map(_row, held)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _row(package: Distribution) -> tuple[str, str, str, str, str]:
    libraries = [name for name in package.files if name.endswith(tuple(paths.SUFFIXES))]
    views = {name: host.native().library_api(str(package.root / name)) for name in libraries}
    damage = [package.damage, *(f"{name} is missing" for name in _missing(package))]
    damage += [f"{name} is damaged" for name, view in views.items() if not view]
    origin = None
    try:
        origin = origins.read(str(package.info))
    except (OSError, ValueError) as error:
        damage.append(str(error))
    first = next(filter(None, damage), None)
    state = f"{first}; install it again" if first else _state(origin, bool(libraries))
    source = origin and origin.project and origin.project + " (editable)" * origin.is_editable
    api = ", ".join(sorted({view or "unknown" for view in views.values()}))
    return package.name, package.version, api or "-", source or "-", state


def _missing(package: Distribution) -> list[str]:
    kept = (name for name in package.files if not name.endswith(".pyc"))
    return [name for name in kept if not os.path.lexists(package.root / name)]


def _state(origin: origins.Origin | None, is_bridged: bool) -> str:
    if not is_bridged:
        return "needs no bridge" if origin else "a dependency"
    if not origin or not origin.project:
        return ""
    if not Path(origin.project).is_dir():
        return "its folder is gone"
    if origin.changed(all_python=True):
        return "rebuilt on its next import" if origin.is_editable else "older than its sources"
    lacking = ", ".join(origin.data.get("rebuilt_without", ()))
    return f"rebuilt without {lacking}" if lacking else "up to date"


def uninstall(names: list[str], target: str | None) -> None:
    """Removes all of `names`, or none of them."""
    folder = _folder(target)
    held = {each.name: each for each in folder.distributions()}
    wanted = dict.fromkeys(map(paths.normal_name, names))
    if missing := [name for name in wanted if name not in held]:
        there = f"it has {', '.join(sorted(held))}" if held else "it is empty"
        raise CommandError(f"{', '.join(missing)} is not installed in {folder.path}; {there}")
    folder.replace(set(wanted), [])
    workshop.remove_unused(folder.path)
    say(f"removed {', '.join(str(held[name]) for name in wanted)} from {folder.path}")
    for each in (held[name] for name in wanted if "RECORD" in held[name].damage):
        say(f"warning: {each.damage}, so other files of {each.name} may be left")
