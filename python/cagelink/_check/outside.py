"""Finds the project's own extensions that loaded as CPython loads them, and so went unchecked."""

from __future__ import annotations

import json
import os
import sys
import tomllib
from collections.abc import Iterator
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from .._base import paths
from .._store import contents
from . import sources

_SITES = {"site-packages", "dist-packages", "cagelink-packages", "lib-dynload"}


def warnings(root: str) -> Iterator[str]:
    """A sentence for each such module of the project in `root`."""
    for name, file in ordinary_extensions():
        if contents.library_of(name):
            remedy = "it was imported before the bridge was on, so start with `cagelink run`"
        elif _is_own(name, file, Path(root)):
            remedy = "build it with `cagelink install .`"
        else:
            continue
        where = sources.relative(str(file))
        yield f"{name} was loaded outside the bridge, from {where}, and was not checked; {remedy}"


def ordinary_extensions() -> Iterator[tuple[str, Path]]:
    """The name and the library of each module that has loaded outside the bridge."""
    for name, module in list(sys.modules.items()):
        # Any other way of asking would wake a lazy module.
        is_module = issubclass(type(module), ModuleType)
        spec = object.__getattribute__(module, "__dict__").get("__spec__") if is_module else None
        if (
            isinstance(spec, ModuleSpec)
            and spec.name == name != "cagelink._native"
            and (spec.origin or "").endswith(".so")
            and not hasattr(spec.loader, "uses_bridge")
        ):
            yield name, Path(os.path.realpath(spec.origin or ""))


def _is_own(name: str, file: Path, root: Path) -> bool:
    if name.partition(".")[0] in sys.stdlib_module_names or "lib-dynload" in file.parts:
        return False
    site = next((folder for folder in file.parents if folder.name in _SITES), None)
    if site is None:
        return file.is_relative_to(os.path.realpath(root))
    entry = os.fsencode(file.relative_to(site))
    return any(entry in _read(info / "RECORD") for info in _own_distributions(site, root))


def _own_distributions(site: Path, root: Path) -> Iterator[Path]:
    """Those that have the project's name, or that pip installed from its folder."""
    try:
        project = tomllib.loads(_read(root / "pyproject.toml").decode("utf-8-sig"))["project"]
        name = paths.normal_name(project["name"])
    except (ValueError, KeyError, TypeError, AttributeError):
        name = None
    url = json.dumps(paths.file_uri(root.resolve())).encode()
    for info in site.glob("*.dist-info"):
        is_named = paths.normal_name(info.name.partition("-")[0]) == name
        if is_named or url in _read(info / "direct_url.json"):
            yield info


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:
        return b""
