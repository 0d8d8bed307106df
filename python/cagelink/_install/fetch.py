"""Turns what the user named into a wheel: built against our headers, or published for PyPy."""

from __future__ import annotations

import importlib.util
import re
from dataclasses import dataclass
from pathlib import Path

from packaging.requirements import InvalidRequirement, Requirement
from packaging.utils import parse_wheel_filename
from packaging.version import InvalidVersion, Version

from .. import _views, _wheels
from .._errors import CommandError
from . import causes, fresh, project
from .folder import Distribution, Folder
from .pip import Pip, PipError, say
from .shims import Shims
from .workshop import Workshop

_ARCHIVES = (".whl", ".zip", ".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz")
_FAULT = re.compile(r"\berror\b(\[E\d+\]| )?:|\bERROR:|undefined reference|compiler not found")
_FAULTS_SHOWN = 30


class ViewError(CommandError):
    """A source does not build or load, and might in another view of the C API."""


@dataclass(frozen=True)
class Spec:
    """One argument of `cagelink install`: a local `path`, an index's `name`, or else a URL."""

    text: str
    extras: frozenset[str] = frozenset()
    path: Path | None = None
    name: str | None = None

    @classmethod
    def parse(cls, text: str) -> Spec:
        """Reads `text` as pip would, except that a project folder wins over a name."""
        base, listed = text, ""
        if not Path(text).exists() and (match := re.fullmatch(r"(.+)\[(.*)\]", text)):
            base, listed = match.groups()
        extras, path = frozenset(re.findall(r"[\w.-]+", listed)), Path(base)
        is_file_name = "/" in base or base.startswith(".") or base.lower().endswith(_ARCHIVES)
        if project.is_project(path) or (is_file_name and path.is_file()):
            return cls(text, extras, path=path.resolve())
        if is_file_name and not re.search(r"://|\bfile:", text):
            cause = "has no pyproject.toml or setup.py" if path.is_dir() else "does not exist"
            raise CommandError(f"cannot install {text}: it {cause}")
        if re.match(r"[\w+]+:", text):
            return cls(text)
        try:
            requirement = Requirement(text)
        except InvalidRequirement as error:
            raise CommandError(f"{text!r} is not a requirement, a path or a URL: {error}") from None
        return cls(text, frozenset(requirement.extras), name=requirement.name)

    @property
    def is_wheel(self) -> bool:
        """Whether it names one wheel, by path or URL."""
        return str(self.path or self.text.partition("#")[0]).endswith(".whl")


def download(spec: Spec, pip: Pip) -> tuple[Path, str]:
    """The PyPy wheel for `spec`, and pip's log."""
    if spec.is_wheel and (refusal := _wheels.refusal(spec.path or _file_in_url(spec.text))):
        raise CommandError(f"cannot install {spec.text}: {refusal}")
    if spec.is_wheel and spec.path:
        return spec.path, ""
    if not spec.is_wheel and not spec.name:
        raise CommandError(f"{spec.text} is source code; leave out --wheel to build it")
    say(f"downloading the PyPy wheel of {spec.text}")
    folder = pip.new_folder()
    arguments = ["download", "--no-deps", "--dest", str(folder), *_wheels.pip_options(), spec.text]
    none = (
        f"{spec.text} has no PyPy 3.11 wheel ({_wheels.ABIS}) for this machine; "
        "leave out --wheel to build it from source"
    )
    try:
        log = pip.run(arguments, f"download {spec.text}")
    except PipError as error:
        if "No matching distribution" not in error.log or "Retrying" in error.log:
            raise
        raise CommandError(none + failures_in(error.log)) from None
    (wheel,) = folder.iterdir()
    if _wheels.is_pure(wheel):
        raise CommandError(f"{none} ({wheel.name} is pure Python)")
    if spec.name and (latest := _later_version(spec, parse_wheel_filename(wheel.name)[1], pip)):
        say(
            f"{spec.name} {latest} has no PyPy wheel that cagelink loads, so this is "
            f"{parse_wheel_filename(wheel.name)[1]}; leave out --wheel to build the latest"
        )
    return wheel, log


def _later_version(spec: Spec, taken: Version, pip: Pip) -> Version | None:
    """The latest version that `spec` allows, if the index has a later one than `taken`."""
    need = Requirement(spec.text)
    if need.url or any(
        s.operator in ("==", "===") and "*" not in s.version for s in need.specifier
    ):
        return None
    try:
        log = pip.run(["index", "versions", need.name], f"list the versions of {need.name}")
        listed = re.findall(r"^Available versions: (.*)", log, re.M)
        versions = [Version(each) for line in listed for each in line.split(", ")]
    except (PipError, InvalidVersion):
        return None
    return max((each for each in versions if each > taken and each in need.specifier), default=None)


def unpack(arguments: list[str], pip: Pip, for_pypy: bool = False) -> list[Distribution]:
    """Has pip install into a scratch folder."""
    stage = pip.new_folder()
    command = ["install", "--target", str(stage), *(_wheels.pip_options() if for_pypy else [])]
    pip.run([*command, *arguments], f"install {' '.join(a for a in arguments if a[0] != '-')}")
    return list(Folder(stage).distributions().values())


def _file_in_url(url: str) -> Path:
    return Path(url.partition("#")[0].rpartition("/")[2].replace("%2B", "+"))


@dataclass(frozen=True)
class Options:
    """How to build. `settings` are for the build backend, each as `KEY=VALUE`."""

    settings: list[str]
    is_isolated: bool


@dataclass(frozen=True)
class Build:
    """A wheel that was built. `copy` is the copy of a project folder that it was built in."""

    wheel: Path
    log: str
    shims: Shims
    copy: project.Copy | None


def build(spec: Spec, pip: Pip, api: str, options: Options, workshop: Workshop | None) -> Build:
    """Has the build system of `spec` make a wheel against our headers."""
    say(f"building {spec.text}")
    try:
        return _attempt(spec, pip, api, options, workshop, {})
    except PipError as error:
        if not fresh.is_needed(error.log):
            raise
    say("the build runs the modules that it makes; building again, with the bridge on for those")
    return _attempt(spec, pip, api, options, workshop, fresh.environment(pip.new_folder()))


def _attempt(
    spec: Spec,
    pip: Pip,
    api: str,
    options: Options,
    workshop: Workshop | None,
    environment: dict[str, str],
) -> Build:
    copy = None
    if workshop:
        copy, shims = workshop.prepare(api, pip)
    else:
        if spec.path and spec.path.is_dir():
            (copy := project.Copy(spec.path, pip.new_folder())).update()
        shims = Shims(pip.new_folder(), copy.flags if copy else [], api, [pip.scratch])
    shims.environment |= environment
    try:
        if workshop and copy:
            wheel, log = workshop.build(copy, shims, pip, options.settings, options.is_isolated)
        else:
            wheel, log = _build_with_pip(spec, copy, shims, pip, options)
    except PipError as error:
        if fresh.is_needed(error.log):
            raise
        cause = causes.of(error.log)
        if cause or re.search(r":\d+: (fatal )?error: ", error.log):
            message = f"cannot build {spec.text}{f': {cause}' if cause else ''}"
            kind = ViewError if shims.were_used or not cause else CommandError
            raise kind(message + failures_in(error.log)) from None
        raise (ViewError(error) if shims.were_used else error) from None
    if warning := _views.undeclared_call(log):
        raise ViewError(f"cannot build {spec.text}: {warning}")
    return Build(wheel, log, shims, copy)


def _build_with_pip(
    spec: Spec, copy: project.Copy | None, shims: Shims, pip: Pip, options: Options
) -> tuple[Path, str]:
    folder = pip.new_folder()
    # With no cache, pip neither reuses a build for CPython nor keeps ours for a later install.
    arguments = ["wheel", "-v", "--no-deps", "--no-cache-dir", "--wheel-dir", str(folder)]
    arguments += [f"--no-binary={spec.name}"] if spec.name else []
    arguments += [] if options.is_isolated else ["--no-build-isolation"]
    arguments += [f"--config-settings={setting}" for setting in options.settings]
    arguments.append(str(copy.path if copy else spec.path or spec.text))
    # Before 23.1, pip would run a lone setup.py in this environment, which may be unable to.
    modern = {} if importlib.util.find_spec("wheel") else {"PIP_USE_PEP517": "1"}
    log = pip.run(arguments, f"build {spec.text}", shims.environment | modern, shims.report)
    if not (wheels := list(folder.glob("*.whl"))):
        raise CommandError(f"{spec.text} does not apply to this Python, so pip built nothing")
    return wheels[0], log


def gave_up_on_an_extension(log: str) -> bool:
    """Whether setuptools went on without an optional extension that failed to build."""
    return bool(re.search(r'building extension "\S+" failed', log))


def failures_in(log: str) -> str:
    """The lines of a log that name errors, to end a message with."""
    lines = list(dict.fromkeys(line.strip() for line in log.splitlines() if _FAULT.search(line)))
    if not lines:
        return ""
    shown = "".join(f"\n  {line:.400}" for line in lines[:_FAULTS_SHOWN])
    return f"; the errors (--verbose shows the whole log):{shown}"
