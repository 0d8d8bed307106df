"""Runs a project's build backend, with the tools that it asks for in an environment of their own.

pip installs those with the ordinary compilers, since they run on plain CPython.
"""

from __future__ import annotations

import json
import os
import sys
import venv
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from email.parser import BytesHeaderParser
from pathlib import Path
from typing import Any

import pyproject_hooks

from .._base import files
from .._base.errors import CommandError
from .._store import origins
from . import project
from .pip import Pip
from .stand_ins.shims import Shims

_LEGACY = {"requires": ["setuptools>=40.8.0"], "build-backend": "setuptools.build_meta:__legacy__"}


@dataclass(frozen=True)
class Options:
    """How to build. `settings` are for the build backend, each as `KEY=VALUE`."""

    settings: list[str]
    is_isolated: bool


class Backend:
    """That of the project `name`, whose files are in `tree`. `tools` is for its environment."""

    def __init__(
        self, name: str, tree: Path, tools: Path, shims: Shims, pip: Pip, options: Options
    ) -> None:
        self.tree, self.tools, self.log = tree, tools, ""
        self._name, self._shims, self._pip, self._options = name, shims, pip, options
        self._python = tools / "bin" / "python" if options.is_isolated else Path(sys.executable)
        self._settings, self._project = _as_table(options.settings), project.settings_of(tree)
        try:
            self._system: dict[str, Any] = _LEGACY | dict(self._project.get("build-system", {}))
        except (ValueError, TypeError) as error:
            raise CommandError(f"cannot read the project's pyproject.toml: {error}") from None

    def _run(
        self,
        cmd: Sequence[str],
        cwd: str | None = None,
        extra_environ: Mapping[str, str] | None = None,
    ) -> None:
        variables = self._shims.environment | dict(extra_environ or {})
        if self._options.is_isolated:
            variables["PATH"] = f"{self._python.parent}{os.pathsep}{variables['PATH']}"
            variables["PYTHONPATH"] = ""
        self.log += self._pip.watch(cmd, f"build {self._name}", variables, self._shims.report, cwd)

    @contextmanager
    def _hooks(self) -> Iterator[pyproject_hooks.BuildBackendHookCaller]:
        name, path = self._system["build-backend"], self._system.get("backend-path")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield pyproject_hooks.BuildBackendHookCaller(
                    str(self.tree), name, path, self._run, str(self._python)
                )
        except (pyproject_hooks.BackendUnavailable, ValueError, TypeError) as error:
            cause = f"its build backend, {name}, cannot be used: {error}"
            raise CommandError(f"cannot build {self._name}: {cause}") from None

    def install_tools(self) -> None:
        """Makes their environment, unless it was made for the same files and settings."""
        named = (self.tree / name for name in ("pyproject.toml", "setup.py", "setup.cfg"))
        digests = [origins.stamp(str(file))[2] for file in named if file.is_file()]
        key = json.dumps([digests, self._settings, os.path.realpath(sys.executable), sys.version])
        done = self.tools / "for.json"
        if not self._options.is_isolated or (done.exists() and done.read_bytes() == key.encode()):
            return
        done.unlink(missing_ok=True)
        venv.EnvBuilder(clear=True, symlinks=True).create(self.tools)
        with self._hooks() as hooks:
            self._add_tools(self._system["requires"])
            self._add_tools(hooks.get_requires_for_build_wheel(self._settings))
        files.write_whole(done, key.encode())

    def _add_tools(self, needs: Sequence[str]) -> None:
        if not needs:
            return
        # As in pip's own builds, only the constraints for builds apply.
        constraints = self._pip.settings.get("build-constraint", os.devnull)
        variables = {"PYTHONPATH": "", "PIP_CONSTRAINT": constraints, "PIP_NO_DEPS": "0"}
        place = ["--target=", f"--prefix={self.tools}", "--root=/", "--no-warn-script-location"]
        arguments = ["--python", str(self._python), "install", "--no-compile", *place, "--", *needs]
        self._pip.run(arguments, f"install the build tools {', '.join(needs)}", variables)

    def requirements(self) -> list[str]:
        """What the package needs at run time, if that can be known without building it."""
        table, file = self._project.get("project"), self.tree / "PKG-INFO"
        if isinstance(table, dict) and "dependencies" not in table.get("dynamic", ()):
            return list(table.get("dependencies", ()))
        if not file.is_file():
            with self._hooks() as hooks, suppress(pyproject_hooks.HookMissing):
                folder = self._pip.new_folder()
                info = hooks.prepare_metadata_for_build_wheel(str(folder), self._settings, False)
                file = folder / info / "METADATA"
        fields = BytesHeaderParser().parsebytes(file.read_bytes() if file.is_file() else b"")
        return [str(need) for need in fields.get_all("Requires-Dist", ())]

    def wheel(self) -> Path:
        """Builds the project."""
        with self._hooks() as hooks:
            folder = self._pip.new_folder()
            return folder / hooks.build_wheel(str(folder), self._settings)


def _as_table(settings: list[str]) -> dict[str, str | list[str]]:
    """As pip passes them on: a key that is repeated has a list."""
    table: dict[str, list[str]] = {}
    for key, _, value in (setting.partition("=") for setting in settings):
        table.setdefault(key, []).append(value)
    return {key: values if values[1:] else values[0] for key, values in table.items()}
