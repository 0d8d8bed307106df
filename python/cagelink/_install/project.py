"""Copies a project folder for building.

Build systems keep objects in the source tree. Building there would reuse what was compiled for
CPython, and would leave objects compiled for cagelink to the next ordinary build.
"""

import fnmatch
import os
import shutil
from pathlib import Path

_PRODUCTS = ("*.cpython-*.so", "*.abi3.so", "*.cagelink-*.so", "*.o", "__pycache__", "_skbuild")
_PRODUCTS_IN_BUILD = ("lib", "lib.*", "temp.*", "bdist.*")
# A folder with one of these in it is an environment, a cache or a configured build.
_MARKERS = ("pyvenv.cfg", "conda-meta", "CACHEDIR.TAG", "CMakeCache.txt", "meson-private")


def is_project(folder: Path) -> bool:
    """Whether pip can build `folder`."""
    return any(os.path.isfile(folder / name) for name in ("pyproject.toml", "setup.py"))


def clean_copy(project: Path, scratch: Path) -> tuple[Path, list[str]]:
    """Copies `project` without its build products.

    Returns the copy, and compiler flags that make line information name the original. What
    surrounds the project is linked in around the copy, so that `../src` and `.git` are found.
    """
    repository = next((p for p in (project, *project.parents) if (p / ".git").exists()), None)
    top = repository if repository and repository != project else project.parent
    original, copy = top, scratch
    for part in project.relative_to(top).parts:
        for neighbour in original.iterdir() if os.access(original, os.R_OK) else ():
            if neighbour.name != part:
                (copy / neighbour.name).symlink_to(neighbour)
        original, copy = original / part, copy / part
        copy.mkdir()

    def left_out(folder: str, names: list[str]) -> list[str]:
        paths = (Path(folder, name) for name in names)
        return [path.name for path in paths if path == scratch.parent or _is_product(path)]

    shutil.copytree(project, copy, symlinks=True, ignore=left_out, dirs_exist_ok=True)
    if repository == project:
        (copy / ".git").symlink_to(project / ".git")
    return copy, [f"-fdebug-prefix-map={scratch}={top}"]


def _is_product(path: Path) -> bool:
    patterns = (".git", *_PRODUCTS, *(_PRODUCTS_IN_BUILD if path.parent.name == "build" else ()))
    if any(fnmatch.fnmatchcase(path.name, pattern) for pattern in patterns):
        return True
    if path.is_dir():
        return any(os.path.exists(path / marker) for marker in _MARKERS)
    return not (path.is_file() or path.is_symlink())
