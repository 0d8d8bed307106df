"""`cagelink list` and `cagelink uninstall`."""

from __future__ import annotations

from pathlib import Path

from .. import _host, _origins, _paths
from .._errors import CommandError
from .._paths import normal_name
from . import workshop
from .folder import Distribution, Folder
from .pip import say


def _folder(target: str | None) -> Folder:
    return Folder(Path(target or _paths.packages()).absolute())


def listing(target: str | None) -> str:
    """A table of what is in a folder of packages."""
    folder = _folder(target)
    if not (held := folder.distributions()):
        return f"nothing is installed in {folder.path}"
    rows = [("package", "version", "API", "source", "state")]
    rows += [_row(held[name]) for name in sorted(held)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _row(distribution: Distribution) -> tuple[str, str, str, str, str]:
    libraries = [name for name in distribution.files if name.endswith(tuple(_paths.SUFFIXES))]
    views = {_host.native().library_api(str(distribution.root / name)) for name in libraries}
    origin = _origins.read(str(distribution.info))
    source, state = "", "" if libraries else "a dependency"
    if origin and origin.project:
        source = origin.project + " (editable)" * origin.is_editable
        if not Path(origin.project).is_dir():
            state = "its folder is gone"
        elif origin.changed(all_python=True):
            state = "rebuilt on its next import" if origin.is_editable else "older than its sources"
        else:
            state = "up to date"
    api = ", ".join(sorted(view or "unknown" for view in views)) or "-"
    return distribution.name, distribution.version, api, source or "-", state


def uninstall(names: list[str], target: str | None) -> None:
    """Removes all of `names`, or none of them."""
    folder = _folder(target)
    held, wanted = folder.distributions(), dict.fromkeys(map(normal_name, names))
    if missing := [name for name in wanted if name not in held]:
        there = f"it has {', '.join(sorted(held))}" if held else "it is empty"
        raise CommandError(f"{', '.join(missing)} is not installed in {folder.path}; {there}")
    folder.replace(set(wanted), [])
    workshop.remove_unused(folder.path)
    say(f"removed {', '.join(str(held[name]) for name in wanted)} from {folder.path}")
