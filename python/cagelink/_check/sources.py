"""Reads users' source files, with their lines numbered as a compiler numbers them."""

import functools
import os
import re
from pathlib import Path

_MOST_BYTES = 256 << 20


def lines(path: str) -> list[str]:
    """The lines of a file without their ends, or none if it cannot be read."""
    try:
        status = os.stat(path)
        is_fit = os.path.isfile(path) and status.st_size <= _MOST_BYTES
        return _read(path, status.st_mtime_ns) if is_fit else []
    except (OSError, ValueError):
        return []


def around(path: str | None, line: int | None) -> tuple[str, ...]:
    """A line between its neighbours, or nothing."""
    found = lines(path) if path and line else []
    if not line or not 0 < line <= len(found):
        return ()
    return tuple(found[n] if 0 <= n < len(found) else "" for n in range(line - 2, line + 1))


def relative(path: str) -> str:
    """A path as the user would type it."""
    try:
        return os.path.normpath(path).removeprefix(os.getcwd() + os.sep)
    except OSError:
        return path


@functools.lru_cache(maxsize=32)
def _read(path: str, version: int) -> list[str]:
    text = Path(path).read_bytes().decode("utf-8-sig", "replace")
    # `splitlines` would also split at a form feed. Text with nulls has its line ends elsewhere.
    return [] if "\0" in text else re.split(r"\r\n|\r|\n", text)
