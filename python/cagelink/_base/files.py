"""Files that other processes share, and that a killed process or a full disk must not damage."""

import fcntl
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

StrPath = str | os.PathLike[str]

_SCRATCH = "cagelink-scratch-"


@contextmanager
def locked(folder: StrPath, *, wait: bool = True, create: bool = False) -> Iterator[None]:
    """Keeps out each other process that asks for this folder. `BlockingIOError` if it may not wait.

    Whoever has the lock may remove the folder.
    """
    while True:
        if create:
            os.makedirs(folder, exist_ok=True)
        lock = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            if os.path.exists(folder) and os.path.samestat(os.fstat(lock), os.stat(folder)):
                yield
                return
        finally:
            os.close(lock)


def remove_if_unused(folder: StrPath) -> None:
    """Removes a folder, unless a process has its lock."""
    with suppress(OSError), locked(folder, wait=False):
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def scratch(parent: StrPath | None = None) -> Iterator[Path]:
    """A temporary folder. If this process is killed, a later `clear_scratch` removes it."""
    clear_scratch(parent)
    folder = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=parent)).resolve()
    with locked(folder, create=True):
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def clear_scratch(parent: StrPath | None = None) -> None:
    """Removes the temporary folders that this user's killed processes have left."""
    with suppress(OSError), os.scandir(parent or tempfile.gettempdir()) as entries:
        for entry in (each for each in entries if each.name.startswith(_SCRATCH)):
            if entry.stat(follow_symlinks=False).st_uid == os.getuid():
                remove_if_unused(entry.path)


def write_whole(path: StrPath, content: bytes) -> None:
    """Gives a file this content, or leaves it as it was."""
    if os.path.exists(path) and not os.path.isfile(path):  # Such as /dev/stdout.
        Path(path).write_bytes(content)
        return
    file = Path(os.path.realpath(path))
    file.parent.mkdir(parents=True, exist_ok=True)
    _clear_partial(file.parent)
    descriptor, partial = _open_partial(file.parent)
    try:
        with open(descriptor, "wb") as stream:
            if file.exists():
                os.fchmod(descriptor, stat.S_IMODE(file.stat().st_mode))
            stream.write(content)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


def _open_partial(folder: Path) -> tuple[int, Path]:
    partial = folder / f".cagelink-partial-{os.getpid()}-{os.urandom(4).hex()}"
    return os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666), partial


def _clear_partial(folder: Path) -> None:
    """Removes what writers that are no longer running have left."""
    with suppress(OSError):
        for name in os.listdir(folder):
            writer = re.fullmatch(r"\.cagelink-partial-(\d+)-\w+", name)
            if writer and not os.path.exists(f"/proc/{writer[1]}"):
                (folder / name).unlink(missing_ok=True)
