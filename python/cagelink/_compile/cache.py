"""The build cache, which any number of processes may share.

An entry is a folder named after what was asked for. Its manifest lists each file that the latest
build read or made, with a digest, and the entry is good while all of them are unchanged. Every
build gets a path of its own, because the dynamic linker never reads one path twice.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from .._base import files, paths
from .._base.errors import BuildError

# A process may be about to open an older build, so a few outlive their successors.
_BUILDS_KEPT = 4


def fetch(key: str, file_name: str, make: Callable[[Path], list[Path]]) -> Path:
    """The file cached under `key`. `make` writes it when needed, and returns what it read."""
    digest = hashlib.sha256(os.fsencode(key + file_name)).hexdigest()[:24]
    entry = Path(paths.build_cache(), digest)
    if current := _current(entry):
        return current
    try:
        with files.locked(entry, create=True):
            return _current(entry) or _rebuild(entry, file_name, make)
    except OSError as error:
        if not Path(error.filename or entry).is_relative_to(entry.parent) and entry.is_dir():
            raise
        raise BuildError(
            f"cannot write to the build cache {entry.parent}: {error.strerror}; "
            "set CAGELINK_CACHE to another folder"
        ) from None


def _digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def _current(entry: Path) -> Path | None:
    try:
        manifest = json.loads((entry / "manifest.json").read_bytes())
        unchanged = all(_digest(entry / name) == seen for name, seen in manifest["files"].items())
        return entry / manifest["output"] if unchanged else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _rebuild(entry: Path, file_name: str, make: Callable[[Path], list[Path]]) -> Path:
    with files.scratch(entry) as scratch:
        started = scratch.stat().st_ctime_ns
        inputs = make(scratch / file_name)
        output = entry / f"build-{_digest(scratch / file_name)!s:.16}" / file_name
        output.parent.mkdir(exist_ok=True)
        os.replace(scratch / file_name, output)
        relative = str(output.relative_to(entry))
        # A file saved during the build may not be the one compiled, so it matches nothing.
        read = {str(i): _digest(i) if _older(i, started) else "changed" for i in inputs}
        manifest = {"output": relative, "files": read | {relative: _digest(output)}}
        files.write_whole(entry / "manifest.json", json.dumps(manifest).encode())
    builds = sorted(entry.glob("build-*"), key=lambda folder: folder.stat().st_mtime_ns)
    for old in builds[:-_BUILDS_KEPT]:
        shutil.rmtree(old, ignore_errors=True)
    return output


def _older(path: Path, moment: int) -> bool:
    return path.exists() and path.stat().st_ctime_ns <= moment
