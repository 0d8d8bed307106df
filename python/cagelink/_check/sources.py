"""Reads users' source files, with their lines numbered as a compiler numbers them."""

import codecs
import functools
import os
import re
from pathlib import Path

_MOST_BYTES = 256 << 20
# The mark of UTF-32 starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
    # `splitlines` would also split at a form feed, and at bytes that are letters in cp1252.
    return re.split(r"\r\n|\r|\n", _decode(Path(path).read_bytes()))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    for encoding in ("utf-8-sig", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")
