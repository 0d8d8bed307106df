"""Locks that hold between processes."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def folder(path: str | os.PathLike[str]) -> Iterator[None]:
    """Keeps out each other process that asks for this folder."""
    lock = os.open(path, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
    finally:
        os.close(lock)
