"""Tells from a library's strings whose C API it uses. The two must be on one side of the bridge."""

import mmap
import os
import re
from collections.abc import Callable, Iterable

# An attribute that holds a C API, and says whose. Many packages have a `_C_API`.
_API_NAME = re.compile(rb"\0(_[A-Z]{3,}_API)(?=\0)")
_CAPSULE = re.compile(rb'PyCapsule_Import\s*\(\s*"(\w+)\.|"(\w+)(?:\.\w+)*\.\w*API\w*"')


def capsules_named(source: str) -> set[str]:
    """The top-level packages whose C API a source file imports by the name of its capsule."""
    return {os.fsdecode(a or b) for a, b in _CAPSULE.findall(_content(source))}


def _content(library: str) -> bytes | mmap.mmap:
    try:
        with open(library, "rb") as file:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError):
        return b""


def modules_named(library: str, modules: Iterable[str]) -> list[str]:
    """Those of `modules` that a library names in full, or names an attribute of, in a C string."""
    content = _content(library)

    def is_named(module: str) -> bool:
        name = re.escape(os.fsencode(module))
        return bool(re.search(name + rb"(?<![\w.]" + name + rb")(\.\w*API\w*)?\0", content))

    return list(filter(is_named, modules))


def uses_api(
    users: Iterable[str],
    provider: dict[str, str],
    is_harmless: Callable[[str], bool] = lambda module: False,
) -> bool:
    """Whether any of the libraries `users` reaches into a package, given as its modules' files."""
    names = {name for file in provider.values() for name in _API_NAME.findall(_content(file))}
    for user in users:
        content = _content(user)
        if any(content.find(name) >= 0 for name in names):
            return True
        if not all(map(is_harmless, modules_named(user, provider))):
            return True
    return False
