"""Fetches what the named packages need, and finds which of that must run through the bridge."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterable
from importlib import metadata

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from .. import _paths, _sharing
from .._errors import CommandError
from .._paths import normal_name
from . import fetch
from .folder import Distribution, Folder
from .pip import Pip, PipError, say

_ORDINARY = re.compile(r"[\w/]+\.(cpython-[^./]+|abi3t?)\.so")


def unpack_missing(
    specs: list[fetch.Spec],
    asked: list[Distribution],
    target: Folder,
    pip: Pip,
    options: argparse.Namespace,
) -> list[Distribution]:
    """Unpacks what `asked` needs and does not have yet."""
    for_pypy = options.wheel or any(spec.is_wheel for spec in specs)
    held = target.distributions()
    have: dict[str, str] = {}
    if not options.target and not for_pypy:
        have = {name: each.version for name, each in _of_environment().items()}
    # A PyPy wheel may share C structs with a compiled dependency, so that must be bridged too.
    have |= {name: d.version for name, d in held.items() if not (for_pypy and d.is_for_cpython)}
    have |= {each.name: each.version for each in asked}

    def is_met(need: Requirement) -> bool:
        version = have.get(normal_name(need.name))
        return version is not None and need.specifier.contains(version, prereleases=True)

    def is_wanted(need: Requirement) -> bool:
        return normal_name(need.name) not in fixed and bool(need.extras or not is_met(need))

    needs = [n for s, d in zip(specs, asked, strict=True) for n in d.requirements(s.extras)]
    # What cagelink built is never replaced for the sake of another package.
    fixed = {n: d for n, d in held.items() if d.is_bridged} | {d.name: d for d in asked}
    fetched = []
    if wanted := list(filter(is_wanted, needs)):
        say(f"fetching dependencies: {', '.join(map(str, wanted))}")
        arguments = list(map(str, wanted))
        fetched = _for_pypy(wanted, is_wanted, pip) if for_pypy else fetch.unpack(arguments, pip)
    needs += [need for each in fetched for need in each.requirements()]
    unmet = {normal_name(need.name): need for need in needs if not is_met(need)}
    for name in unmet.keys() & fixed.keys():
        say(f"warning: {unmet[name]} is required, but cagelink's build is {fixed[name]}")
    return [d for d in fetched if d.name not in fixed and (d.name in unmet or d.name not in have)]


def _of_environment() -> dict[str, metadata.Distribution]:
    return {normal_name(d.name): d for d in reversed([*metadata.distributions()]) if d.name}


def _for_pypy(
    needs: list[Requirement], is_wanted: Callable[[Requirement], bool], pip: Pip
) -> list[Distribution]:
    """PyPy's wheels, and the ordinary package of whatever has none that loads."""
    try:
        found = fetch.unpack(list(map(str, needs)), pip, for_pypy=True)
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
        (found,) = fetch.unpack(["--no-deps", name + versions], pip, for_pypy=True)
    except PipError:
        return _ordinary(name, versions, pip)
    return found if _loads(found) else _ordinary(name, versions, pip)


def _loads(wheel: Distribution) -> bool:
    reports = wheel.claim_extensions().values()
    is_any_good = not reports or not all(report.problems for report in reports)
    return is_any_good and not any(report.for_pypy_cffi for report in reports)


def _ordinary(name: str, versions: str, pip: Pip) -> Distribution:
    say(f"{name} has no PyPy wheel that loads, so it comes as an ordinary package")
    (found,) = fetch.unpack(["--no-deps", name + versions], pip)
    return found


def bridge_shared(
    asked: list[Distribution],
    needed: list[Distribution],
    target: Folder,
    build: Callable[[str], Distribution],
) -> list[Distribution]:
    """`needed`, with a build for the bridge of each ordinary package whose C API is used there."""
    result = {each.name: each for each in needed}
    ours = {n: d.metadata for n, d in target.distributions().items()}
    ours |= {each.name: each.metadata for each in [*needed, *asked]}
    present, tried = _of_environment() | ours, set[str]()
    users = [each for each in [*asked, *needed] if each.is_bridged]
    for user in users:
        libraries = _bridged_modules(user).values()
        direct = {normal_name(need.name) for need in user.requirements()}
        for name in sorted(({*result} | direct) & present.keys() - tried):
            files = result[name].files if name in result else map(str, present[name].files or ())
            if not _sharing.uses_api(libraries, _ordinary_modules(present[name], files)):
                continue
            tried.add(name)
            say(f"{user} uses the C API of {name}, so that is built for the bridge too")
            try:
                result[name] = build(f"{name}=={present[name].version}")
                users.append(result[name])
            except CommandError as error:
                say(f"warning: {name} stays an ordinary package, and {user} may not load: {error}")
    for each in result.values():
        libraries = _ordinary_modules(each.metadata, each.files).values()
        for user in users:
            if libraries and _sharing.uses_api(libraries, _bridged_modules(user)):
                say(
                    f"warning: {each} is built for CPython and uses the C API of {user.name}, so "
                    f"it will not load; name it in the command to build it for the bridge"
                )
    return list(result.values())


def _bridged_modules(package: Distribution) -> dict[str, str]:
    files = (name for name in package.files if name.endswith(tuple(_paths.SUFFIXES)))
    return {_sharing.module_of(name): str(package.root / name) for name in files}


def _ordinary_modules(package: metadata.Distribution, files: Iterable[str]) -> dict[str, str]:
    names = filter(_ORDINARY.fullmatch, files)
    return {_sharing.module_of(name): str(package.locate_file(name)) for name in names}
