"""The lasting folder in which an editable project is built, so that a rebuild does little.

It holds a copy of the project, an environment with the build's tools, and a cache of objects.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import sys
import time
import tomllib
import venv
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .. import _locks, _origins, _paths
from .._errors import CommandError
from . import project
from .folder import Distribution
from .pip import Pip
from .shims import Shims

_LEGACY = {"requires": ["setuptools>=40.8.0"], "build-backend": "setuptools.build_meta:__legacy__"}


class Workshop:
    """The folder for the project in `original`, within a folder of packages."""

    def __init__(self, packages: Path, original: Path) -> None:
        digest = hashlib.sha256(os.fsencode(original)).hexdigest()[:16]
        self.path = Path(os.path.realpath(packages), _paths.WORKSHOPS, digest)
        self.original, self._objects = original, self.path / "objects"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps out other builds, and imports of the project."""
        self._objects.mkdir(parents=True, exist_ok=True)
        # The tag also keeps the folder out of a copy of a project that holds it.
        (self.path.parent / "CACHEDIR.TAG").write_text(
            "Signature: 8a477f597d28d172789f06886806bc55"
        )
        with _locks.folder(self.path):
            yield

    def prepare(self, api: str, pip: Pip) -> tuple[project.Copy, Shims]:
        """Brings the copy up to date, and sets up the stand-ins for the compilers."""
        copy = project.Copy(self.original, self.path / "tree")
        copy.update(self.path / "copied.json")
        shutil.rmtree(folder := self.path / "shims", ignore_errors=True)
        folder.mkdir()
        temporary = [pip.scratch, self.path]
        return copy, Shims(folder, copy.flags, api, temporary, self._objects)

    def build(
        self, copy: project.Copy, shims: Shims, pip: Pip, settings: list[str], is_isolated: bool
    ) -> tuple[Path, str]:
        """A wheel, and what the build printed. pip would install the build's tools each time."""
        import pyproject_hooks

        system, logs, began = _build_system(copy.path), [], time.time()
        python = self.path / "tools" / "bin" / "python" if is_isolated else Path(sys.executable)
        environment = dict(shims.environment)
        if is_isolated:
            environment["PATH"] = f"{python.parent}{os.pathsep}{environment['PATH']}"
            environment["PYTHONPATH"] = ""

        def run(
            cmd: Sequence[str],
            cwd: str | None = None,
            extra_environ: Mapping[str, str] | None = None,
        ) -> None:
            variables = environment | dict(extra_environ or {})
            logs.append(pip.watch(cmd, f"build {self.original}", variables, shims.report, cwd))

        backend, given = system["build-backend"], _as_table(settings)
        try:
            hooks = pyproject_hooks.BuildBackendHookCaller(
                str(copy.path), backend, system.get("backend-path"), run, str(python)
            )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if is_isolated and self._tools_are_stale(copy, settings):
                    self._make_tools(system["requires"], pip, python)
                    self._add_tools(hooks.get_requires_for_build_wheel(given), pip, python)
                    (self.path / "tools" / "for.json").write_text(_tools_key(copy, settings))
                folder = pip.new_folder()
                wheel = folder / hooks.build_wheel(str(folder), given)
        except (pyproject_hooks.BackendUnavailable, ValueError) as error:
            cause = f"its build backend, {backend}, cannot be used: {error}"
            raise CommandError(f"cannot build {self.original}: {cause}") from None
        for entry in self._objects.iterdir():
            if entry.stat().st_mtime < began - 2:
                entry.unlink()
        return wheel, "".join(logs)

    def _tools_are_stale(self, copy: project.Copy, settings: list[str]) -> bool:
        key = self.path / "tools" / "for.json"
        return not key.exists() or key.read_text() != _tools_key(copy, settings)

    def _make_tools(self, needs: Sequence[str], pip: Pip, python: Path) -> None:
        venv.EnvBuilder(clear=True, symlinks=True).create(self.path / "tools")
        self._add_tools(needs, pip, python)

    def _add_tools(self, needs: Sequence[str], pip: Pip, python: Path) -> None:
        if needs:
            arguments = ["--python", str(python), "install", "--", *needs]
            pip.run(arguments, f"install the build tools {', '.join(needs)}", {"PYTHONPATH": ""})

    def publish(self, distribution: Distribution, packages: Path) -> None:
        """Makes the installed build the one that imports find."""
        partial = self.path / f"{_origins.FILE}.new"
        shutil.copyfile(packages / distribution.info.name / _origins.FILE, partial)
        partial.replace(self.path / _origins.FILE)


def remove_unused(packages: Path) -> None:
    """Removes the workshops of projects that are no longer installed as editable."""
    origins = (_origins.read(str(info)) for info in packages.glob("*.dist-info"))
    projects = [Path(o.project) for o in origins if o and o.project and o.is_editable]
    used = {Workshop(packages, each).path.name for each in projects}
    for record in (packages / _paths.WORKSHOPS).glob(f"*/{_origins.FILE}"):
        if record.parent.name not in used:
            record.unlink()
            shutil.rmtree(record.parent, ignore_errors=True)
    if not any(each.is_dir() for each in (packages / _paths.WORKSHOPS).glob("*")):
        shutil.rmtree(packages / _paths.WORKSHOPS, ignore_errors=True)


def _build_system(folder: Path) -> dict[str, Any]:
    file = folder / "pyproject.toml"
    try:
        table = tomllib.loads(file.read_text("utf-8-sig")) if file.exists() else {}
        return _LEGACY | dict(table.get("build-system", {}))
    except (ValueError, TypeError) as error:
        raise CommandError(f"cannot read the project's pyproject.toml: {error}") from None


def _tools_key(copy: project.Copy, settings: list[str]) -> str:
    """All that says which tools a build needs."""
    files = [Path(name) for name in ("pyproject.toml", "setup.py", "setup.cfg")]
    digests = [copy.stamp(file)[2] for file in files if file in copy.files]
    return json.dumps([digests, settings, sys.executable, sys.version])


def _as_table(settings: list[str]) -> dict[str, str | list[str]]:
    """As pip passes them on: a key that is repeated has a list."""
    table: dict[str, list[str]] = {}
    for key, _, value in (setting.partition("=") for setting in settings):
        table.setdefault(key, []).append(value)
    return {key: values if values[1:] else values[0] for key, values in table.items()}
