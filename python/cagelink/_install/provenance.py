"""Writes the record of what a build was made from, which `_origins` reads."""

from __future__ import annotations

import filecmp
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

from .._base import paths
from .._store import contents, origins
from . import project, switches
from .building import Build
from .folder import Distribution

_BUILD_FILES = re.compile(
    r"setup\.(py|cfg)|pyproject\.toml|meson(\.build|\.options|_options\.txt)|CMakeLists\.txt"
    r"|Makefile|Cargo\.(toml|lock)|MANIFEST\.in|(hatch_|pdm_)?build\.py"
    # What generates C, or is compiled by something other than the C compiler.
    r"|.+\.(cmake|pyx|pxd|pxi|i|[ch]\.(in|src)|(pyx|pxd|pxi)\.(in|tp)|[yl]|rs|f|f90|F90|pyf|[sS]|asm)"
)
# The part of a path in a build folder that says nothing.
_NOISE = re.compile(r".*/pip-[a-z]+-[^/]+/([^/]+)_[0-9a-f]{32}/|.*/(site-packages)/|.*/pip-[^/]+/")


def record(
    build: Build, distribution: Distribution, recipe: dict[str, Any] | None, lacking: dict[str, str]
) -> None:
    """Adds the record and the kept sources to an unpacked wheel.

    An editable project has the `recipe` for its rebuilds, and loses its copies of Python files.
    `lacking` has the digests of the variables that this rebuild could not be given.
    """
    copy, is_editable = build.copy, recipe is not None
    inputs, kept = _compiled_files(build, distribution)
    copies = dict(_copied_files(copy, distribution)) if copy else {}
    if copy:
        named = [file for file in copy.files if _BUILD_FILES.fullmatch(file.name)]
        named = [file for file in named if (copy.original / file).is_file()]
        inputs |= {str(copy.original / file): copy.stamp(file) for file in named}
    names = [name for name in distribution.files if ".dist-info/" not in name]
    modules = [name for name in names if name.endswith((".py", *paths.SUFFIXES))]
    data: dict[str, Any] = {
        "name": distribution.name,
        "project": copy and str(copy.original),
        "is_editable": is_editable,
        "libraries": [name for name in names if re.search(r"\.so(\.|$)", name)],
        "inputs": inputs,
        "copies": {},
        "kept": kept,
    }
    if copy and is_editable:
        places = _places({name: copy.original / file for name, file in copies.items()})
        top_level = sorted({re.split(r"[./]", name)[0] for name in modules})
        data |= {"places": places, "top_level": top_level, "recipe": recipe}
        variables = switches.record(switches_of(build, distribution), distribution.name)
        variables["digests"] |= lacking
        data |= {"variables": variables, "rebuilt_without": sorted(lacking)}
        distribution.drop([name for name in copies if name.endswith(".py")])
    elif copy:
        data["copies"] = {n: [str(copy.original / f), *copy.stamp(f)] for n, f in copies.items()}
    distribution.add(contents.FOLLOWS_BYTES).touch()
    distribution.add(origins.FILE).write_text(json.dumps(data, indent=1))
    distribution.save()


def switches_of(build: Build, distribution: Distribution) -> list[str]:
    """The variables that a build reads, and not those that the package reads when it runs."""
    modules = [Path(name) for name in distribution.files if name.endswith(".py")]
    installed = {
        folder / name
        for name in modules
        for folder in map(Path, ("", "src", "python", "lib", "Lib"))
    }
    return switches.read_by(build.tree, installed)


def _compiled_files(
    build: Build, distribution: Distribution
) -> tuple[dict[str, origins.Stamp], dict[str, str]]:
    """The stamps of the user's files that were compiled, and the names of others' kept copies."""
    inputs, kept, copy = {}, {}, build.copy
    for path, shown, content in build.shims.inputs():
        original = copy.original_of(path) if copy else path
        if copy and (original != path or path.is_relative_to(copy.top)) and original.is_file():
            own = copy.relative(original)
            if own is None or (own in copy.files and copy.is_as_copied(own, content)):
                stamp = copy.stamp(own) if own else origins.stamp(str(original), str(content))
                inputs[str(original)] = stamp
                continue
        if content == path:
            continue
        shown = copy.original_of(shown) if copy else shown
        name = _NOISE.sub(r"\1\2/", str(shown)).lstrip("/")
        if copy and shown.is_relative_to(copy.top):
            name = str(shown.relative_to(copy.top))
        kept[str(shown)] = name
        shutil.copyfile(content, distribution.add(f"{origins.KEPT}/{name}"))
    return inputs, kept


def _copied_files(copy: project.Copy, distribution: Distribution) -> Iterator[tuple[str, Path]]:
    """Each file of the wheel that is one of the project's, and which."""
    by_name: dict[str, list[Path]] = {}
    for file in copy.files:
        by_name.setdefault(file.name, []).append(file)
    found: dict[str, list[Path]] = {}
    for name in distribution.files:
        if ".dist-info/" not in name:
            same = by_name.get(os.path.basename(name), ())
            found[name] = [f for f in same if _is_same(copy.path / f, distribution.root / name)]
    # An empty `__init__.py` is like any other, so its neighbours have a say.
    sure = {
        (Path(name).parent, files[0].parent) for name, files in found.items() if len(files) == 1
    }
    for name, files in found.items():

        def likeness(file: Path, name: Path = Path(name)) -> tuple[bool, int, int]:
            pairs = zip(file.parts[::-1], name.parts[::-1], strict=False)
            shared = list(takewhile(lambda pair: pair[0] == pair[1], pairs))
            return (name.parent, file.parent) in sure, len(shared), -len(file.parts)

        # Only the same path, or the same text, shows that it is no file that the build wrote.
        best = max(files, key=likeness, default=None)
        if best and (likeness(best)[:2] > (False, 1) or (copy.path / best).stat().st_size):
            yield name, best


def _is_same(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return filecmp.cmp(one, other, shallow=False)
    return False


def _places(copies: dict[str, Path]) -> dict[str, str]:
    """The project's folder for each folder of the wheel, and its file for each Python module."""
    places = {}
    for name, file in sorted(copies.items(), key=lambda item: item[0].endswith("/__init__.py")):
        if name.endswith(".py") and "/" in name:
            places[os.path.dirname(name)] = str(file.parent)
    for name, file in copies.items():
        if name.endswith(".py") and places.get(os.path.dirname(name)) != str(file.parent):
            places[name] = str(file)
    # A namespace package has no file of its own.
    for name, place in list(places.items()):
        while (name := os.path.dirname(name)) and name not in places:
            places[name] = place = os.path.dirname(place)
    return places
