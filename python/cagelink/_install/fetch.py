"""Has pip find and download sources and wheels, with the user's index, credentials and hashes."""

from __future__ import annotations

import json
import os
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import parse_wheel_filename
from packaging.version import Version

from .._base import paths
from .._base.errors import CommandError, say
from . import causes, wheels
from .folder import Distribution, unpack
from .pip import Pip, PipError
from .specs import Spec


def sources(spec: Spec, pip: Pip) -> Path:
    """The folder of an sdist or a checkout, newly unpacked, or else the one that a URL names."""
    note = pip.new_folder() / "sources"
    # With no cache, pip cannot take a wheel that it has once built for CPython.
    arguments = ["wheel", "--no-deps", "--no-cache-dir", "--no-clean", "--no-build-isolation"]
    arguments += [
        f"--wheel-dir={note.parent}",
        *([f"--no-binary={spec.name}"] if spec.name else []),
    ]
    arguments += ["--", str(spec.path or spec.text)]
    trap = Path(__file__).with_name("trap")
    # pip refuses constraints for a build that it does not isolate. Its settings come as variables.
    variables = {"PIP_BUILD_CONSTRAINT": "", "PIP_CONFIG_FILE": os.devnull}
    try:
        pip.run(arguments, f"fetch {spec.text}", variables | {"CAGELINK_SOURCES": str(note)}, trap)
    except PipError:
        if not note.is_symlink():
            raise
        return note.readlink()
    raise CommandError(f"{spec.text} does not apply to this Python, so pip fetched nothing")


def wheels_for(arguments: list[str], pip: Pip, interpreter: list[str] | None = None) -> list[Path]:
    """The wheels that pip resolves. For this interpreter it builds a package that has none."""
    folder = pip.new_folder()
    command = ["wheel", f"--wheel-dir={folder}"]
    if interpreter:
        command = ["download", f"--dest={folder}", *wheels.pip_options(interpreter)]
    pip.run([*command, *arguments], f"fetch {' '.join(a for a in arguments if a[0] != '-')}")
    return sorted(folder.glob("*.whl"))


def unpacked(arguments: list[str], pip: Pip, *, for_pypy: bool = False) -> list[Distribution]:
    """The same, each in a scratch folder."""
    found = wheels_for(arguments, pip, wheels.FOR_PYPY if for_pypy else None)
    return [unpack(each, pip.new_folder()) for each in found]


def compiled_wheel(release: Distribution, pip: Pip) -> str | None:
    """The name of the wheel that the index has for CPython, if that has compiled code."""
    arguments = ["--no-deps", "--no-binary=:none:", "--only-binary=:all:"]
    try:
        (wheel,) = wheels_for([*arguments, f"{release.name}=={release.version}"], pip)
    except PipError:
        return None
    return None if wheels.is_pure(wheel) else wheel.name


def published_wheel(spec: Spec, pip: Pip, *, takes_abi3t: bool) -> Path:
    """The wheel for `spec` that loads: abi3t's if it has one, or else PyPy's."""
    if spec.is_wheel and (refusal := wheels.refusal(spec.path or _file_in_url(spec.text))):
        raise CommandError(f"cannot install {spec.text}: {refusal}")
    if spec.is_wheel and spec.path:
        return spec.path
    if not spec.is_wheel and not spec.name:
        raise CommandError(f"{spec.text} is source code; leave out --wheel to build it")
    say(f"downloading the wheel of {spec.text}")
    if takes_abi3t and paths.HAS_ABI3T and (wheel := _abi3t_wheel(spec, pip)):
        return _with_notice(spec, wheel, pip)
    none = (
        f"{spec.text} has no {wheels.KINDS} wheel ({wheels.ABIS}) for this machine; "
        "leave out --wheel to build it from source"
    )
    try:
        found = wheels_for(["--no-deps", spec.text], pip, wheels.FOR_PYPY)
    except PipError as error:
        if "No matching distribution" not in error.log or "Retrying" in error.log:
            raise
        raise CommandError(none + causes.errors_in(error.log)) from None
    if not found or wheels.is_pure(found[0]):
        raise CommandError(none + "".join(f" ({each.name} is pure Python)" for each in found))
    return _with_notice(spec, found[0], pip)


def _abi3t_wheel(spec: Spec, pip: Pip) -> Path | None:
    try:
        found = wheels_for(["--no-deps", spec.text], pip, wheels.FOR_ABI3T)
    except PipError:
        return None
    # pip also takes one for abi3, or a pure one.
    return next(
        (each for each in found if not (wheels.is_pure(each) or wheels.refusal(each))), None
    )


def _with_notice(spec: Spec, wheel: Path, pip: Pip) -> Path:
    taken = parse_wheel_filename(wheel.name)[1]
    if spec.name and (latest := _later_version(Requirement(spec.text), taken, pip)):
        say(
            f"{spec.name} {latest} has no wheel that cagelink loads, so this is "
            f"{taken}; leave out --wheel to build the latest"
        )
    return wheel


def _later_version(need: Requirement, taken: Version, pip: Pip) -> Version | None:
    """The latest version that `need` allows, if the index has a later one than `taken`."""
    is_pinned = any(s.operator in ("==", "===") and "*" not in s.version for s in need.specifier)
    if need.url or is_pinned:
        return None
    try:
        versions = map(
            Version, json.loads(pip.ask(["index", "versions", "--json", need.name]))["versions"]
        )
        return max(
            (each for each in versions if each > taken and each in need.specifier), default=None
        )
    except (PipError, ValueError):
        return None


def _file_in_url(url: str) -> Path:
    return Path(url.partition("#")[0].rpartition("/")[2].replace("%2B", "+"))
