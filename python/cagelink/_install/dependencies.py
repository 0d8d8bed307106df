"""Fetches what the named packages need, and finds which of that must run through the bridge."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version

from .._base import paths
from .._base.errors import CommandError, say
from .._base.paths import normal_name
from .._store import sharing
from . import causes, fetch, folder, offers
from .backend import Backend
from .folder import Distribution
from .pip import Pip, PipError
from .specs import Spec

_ORDINARY = re.compile(r"[\w/]+\.(cpython-[^./]+|abi3t?)\.so")
# The bridge serves the C API of its ordinary build.
_NUMPY = "numpy"
_SOURCES = (".c", ".cc", ".cpp", ".cxx", ".h", ".hpp", ".pyx", ".pxd", ".pxi", ".rs")
_INCLUDES = re.compile(rb"""(?:include|extern from)\s*["'<](?:[\w./-]*/)?([\w.-]+\.h\w*)["'>]""")


class NeedsRefusedError(CommandError):
    """A package uses the C API of one that the bridge cannot serve."""

    def __init__(self, user: object, name: str, refusal: causes.RefusedError) -> None:
        super().__init__(
            f"{user} cannot run through the bridge: it uses the C API of {name}, which is refused, "
            f"since {refusal.cause}"
        )


def unpack_missing(
    asked: dict[Spec, Distribution],
    held: dict[str, Distribution],
    pip: Pip,
    *,
    for_pypy: bool,
    sees_environment: bool,
) -> list[Distribution]:
    """Unpacks what `asked` needs, and is neither `held` in the folder nor in the environment."""
    have: dict[str, str] = {}

    def may_be_ordinary(name: str) -> bool:
        """A PyPy wheel may share C structs with a compiled dependency, which is then bridged."""
        return not for_pypy or name == _NUMPY

    if sees_environment:
        have = {name: d.version for name, d in of_environment().items() if may_be_ordinary(name)}
    have |= {n: d.version for n, d in held.items() if may_be_ordinary(n) or not d.is_for_cpython}
    have |= {each.name: each.version for each in asked.values()}

    def is_met(need: Requirement) -> bool:
        version = have.get(normal_name(need.name))
        return version is not None and need.specifier.contains(version, prereleases=True)

    def is_wanted(need: Requirement) -> bool:
        return normal_name(need.name) not in fixed and bool(need.extras or not is_met(need))

    needs = [n for s, d in asked.items() for n in d.requirements(s.extras)]
    # What cagelink built is never replaced for the sake of another package.
    fixed = {n: d for n, d in held.items() if d.is_bridged} | {d.name: d for d in asked.values()}
    fetched = []
    if wanted := list(filter(is_wanted, needs)):
        say(f"fetching dependencies: {', '.join(map(str, wanted))}")
        if ordinary := [need for need in wanted if may_be_ordinary(normal_name(need.name))]:
            fetched = fetch.unpacked(list(map(str, ordinary)), pip)
        if others := [need for need in wanted if need not in ordinary]:
            names = {each.name for each in fetched}
            fetched += [d for d in _for_pypy(others, is_wanted, pip) if d.name not in names]
    needs += [need for each in fetched for need in each.requirements()]
    unmet = {normal_name(need.name): need for need in needs if not is_met(need)}
    for name in unmet.keys() & fixed.keys():
        say(f"warning: {unmet[name]} is required, but cagelink's build is {fixed[name]}")
    return [d for d in fetched if d.name not in fixed and (d.name in unmet or d.name not in have)]


def of_environment() -> dict[str, metadata.Distribution]:
    """The packages that plain Python has, but for those that are damaged."""
    found = {}
    for each in reversed([*metadata.distributions()]):
        with suppress(OSError, ValueError, TypeError, LookupError, AttributeError):
            Version(each.version)
            found[normal_name(each.name)] = each
    return found


def _for_pypy(
    needs: list[Requirement], is_wanted: Callable[[Requirement], bool], pip: Pip
) -> list[Distribution]:
    """PyPy's wheels, and the ordinary package of whatever has none that loads."""
    try:
        found = fetch.unpacked(list(map(str, needs)), pip, for_pypy=True)
        return [
            each if _loads(each) else _ordinary(each.name, f"=={each.version}", pip)
            for each in found
        ]
    except PipError as error:
        if "Retrying" in error.log:
            raise
    # pip cannot mix the two sorts, so each is chosen by the needs that are known by then.
    chosen: dict[str, Distribution] = {}
    waiting, seen = list(needs), set[Requirement]()
    while waiting:
        name, need = normal_name(waiting[0].name), waiting[0]
        if name not in chosen:
            alike = (each.specifier for each in waiting if normal_name(each.name) == name)
            versions = f"@{need.url}" if need.url else str(SpecifierSet(",".join(map(str, alike))))
            chosen[name] = _either(name, versions, pip)
        elif not need.specifier.contains(chosen[name].version, prereleases=True):
            say(f"warning: {need} is required, but {chosen[name]} was taken")
        seen.add(waiting.pop(0))
        more = filter(is_wanted, chosen[name].requirements(need.extras))
        waiting += [each for each in more if each not in seen and each not in waiting]
    return list(chosen.values())


def _either(name: str, versions: str, pip: Pip) -> Distribution:
    try:
        (found,) = fetch.unpacked(["--no-deps", name + versions], pip, for_pypy=True)
    except PipError:
        return _ordinary(name, versions, pip)
    return found if _loads(found) else _ordinary(name, versions, pip)


def _loads(wheel: Distribution) -> bool:
    if wheel.name == _NUMPY:
        return False
    reports = wheel.claim_extensions().values()
    is_any_good = not reports or not all(report.problems for report in reports)
    return is_any_good and not any(report.for_pypy_cffi for report in reports)


def _ordinary(name: str, versions: str, pip: Pip) -> Distribution:
    if name != _NUMPY:
        say(f"{name} has no PyPy wheel that loads, so it comes as an ordinary package")
    (found,) = fetch.unpacked(["--no-deps", name + versions], pip)
    return found


def bridge_shared(
    asked: list[Distribution],
    needed: list[Distribution],
    held: dict[str, Distribution],
    build: Callable[[str, str, object], Distribution],
) -> list[Distribution]:
    """`needed`, with a build for the bridge of each ordinary package whose C API is used there.

    `build` takes that package's name, its versions, and its user.
    """
    result = {each.name: each for each in needed}
    ours = held | {each.name: each for each in [*needed, *asked]}
    present: dict[str, metadata.Distribution | Distribution] = {**of_environment(), **ours}
    tried = {_NUMPY}
    users = [each for each in [*asked, *needed] if each.is_bridged]
    roots = dict.fromkeys(each.root for each in [*needed, *held.values()])
    is_harmless = cache(partial(offers.needs_no_bridge, folders=roots))
    for user in users:
        libraries = _bridged_modules(user).values()
        direct = {normal_name(need.name) for need in user.requirements()}
        for name in sorted(({*result} | direct) & present.keys() - tried):
            if not sharing.uses_api(libraries, _ordinary_modules(present[name]), is_harmless):
                continue
            tried.add(name)
            say(f"{user} uses the C API of {name}, so that is built for the bridge too")
            try:
                result[name] = build(name, f"=={present[name].version}", user)
                users.append(result[name])
            except NeedsRefusedError:
                raise
            except CommandError as error:
                say(f"warning: {name} stays an ordinary package, and {user} may not load: {error}")
    for each in result.values():
        libraries = _ordinary_modules(each).values()
        for user in users:
            if libraries and sharing.uses_api(libraries, _bridged_modules(user)):
                say(
                    f"warning: {each} is built for CPython and uses the C API of {user.name}, so "
                    f"it will not load; name it in the command to build it for the bridge"
                )
    return list(result.values())


def _bridged_modules(package: Distribution) -> dict[str, str]:
    files = (name for name in package.files if name.endswith(tuple(paths.SUFFIXES)))
    return {paths.module_in(name): str(package.root / name) for name in files}


def _ordinary_modules(package: metadata.Distribution | Distribution) -> dict[str, str]:
    root = package.root if isinstance(package, Distribution) else package.locate_file("")
    names = filter(_ORDINARY.fullmatch, map(str, package.files or ()))
    return {paths.module_in(name): os.path.join(str(root), name) for name in names}


def whose_capsules(backend: Backend, user: Spec) -> list[Requirement]:
    """The dependencies whose C API a project's sources import, or the headers that they name."""
    sources = [file for file in _files_in(backend.tree) if file.suffix in _SOURCES]
    named = {os.fsdecode(name) for file in sources for name in _INCLUDES.findall(file.read_bytes())}
    sources += [file for file in _files_in(backend.tools) if file.name in named]
    packages = set[str]().union(*(sharing.capsules_named(str(file)) for file in sources))
    if not (names := set(map(normal_name, packages - sys.stdlib_module_names - {_NUMPY}))):
        return []
    needs = folder.needed(backend.requirements(), user.extras, user.text)
    return [need for need in needs if normal_name(need.name) in names]


def _files_in(top: Path) -> Iterator[Path]:
    found = (Path(parent, name) for parent, _, names in os.walk(top) for name in names)
    return filter(Path.is_file, found)
