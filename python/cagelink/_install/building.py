"""Has a project's own build system make a wheel against our headers."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .._base.errors import CommandError, say
from .._compile import views
from . import causes, fetch, fresh, project
from .backend import Backend, Options
from .pip import Pip, PipError
from .specs import Spec
from .stand_ins.shims import Shims
from .workshop import Workshop


@dataclass(frozen=True)
class Build:
    """A wheel, built in `tree`. That is the path of `copy`, if the user has a project folder.

    `failed` names the sources and libraries that the build went on without.
    """

    wheel: Path
    log: str
    failed: list[str]
    shims: Shims
    tree: Path
    copy: project.Copy | None


class Builder:
    """Builds one package, in any view and with the `flags` of a sanitizer.

    `vet` may refuse it before anything is compiled.
    """

    def __init__(
        self,
        spec: Spec,
        pip: Pip,
        options: Options,
        flags: list[str],
        workshop: Workshop | None,
        vet: Callable[[Backend], None],
    ) -> None:
        self._spec, self._pip, self._options, self._workshop = spec, pip, options, workshop
        self._flags = flags
        self._tools = workshop.tools if workshop else pip.new_folder()
        self._vet: Callable[[Backend], None] | None = vet

    def build(self, api: str) -> Build:
        """`ViewError` if another view might do better."""
        say(f"building {self._spec.text}")
        try:
            return self._attempt(api, {})
        except PipError as error:
            if not fresh.is_needed(error.log):
                raise
        say(
            "the build runs the modules that it makes; building again, with the bridge on for those"
        )
        return self._attempt(api, fresh.environment(self._pip.new_folder()))

    def _set_up(self, api: str) -> tuple[Path, project.Copy | None, Shims]:
        pip, path, flags = self._pip, self._spec.path, self._flags
        if workshop := self._workshop:
            copy, folder = workshop.prepare()
            temporary = [pip.scratch, workshop.path]
            return (
                copy.path,
                copy,
                Shims(folder, copy.flags + flags, api, temporary, workshop.objects),
            )
        tree = path if path and path.is_dir() else fetch.sources(self._spec, pip)
        if tree != path and tree.is_relative_to(pip.scratch):
            return tree, None, Shims(pip.new_folder(), flags, api, [pip.scratch])
        (copy := project.Copy(tree, pip.new_folder())).update()
        return copy.path, copy, Shims(pip.new_folder(), copy.flags + flags, api, [pip.scratch])

    def _attempt(self, api: str, environment: dict[str, str]) -> Build:
        began, name = time.time(), self._spec.text
        tree, copy, shims = self._set_up(api)
        shims.environment |= environment
        if self._flags:  # A program that the build makes and runs need not free its memory.
            shims.environment["ASAN_OPTIONS"] = "detect_leaks=0"
        backend = Backend(name, tree, self._tools, shims, self._pip, self._options)
        try:
            backend.install_tools()
            if vet := self._vet:
                self._vet = None
                vet(backend)
            wheel = backend.wheel()
        except PipError as error:
            raise error if fresh.is_needed(error.log) else _failure(name, error, shims) from None
        if self._workshop:
            self._workshop.drop_objects_before(began)
        outcomes = shims.outcomes()
        if warning := views.undeclared_call("".join(s for n, s in outcomes.values() if not n)):
            raise causes.ViewError(f"cannot build {name}: {warning}")
        failed = [file for file, (status, _) in outcomes.items() if status]
        return Build(wheel, _errors(shims) + backend.log, failed, shims, tree, copy)


def _errors(shims: Shims) -> str:
    """A build system may keep what the compilers said to itself."""
    return "".join(said for status, said in shims.outcomes().values() if status)


def _failure(name: str, error: PipError, shims: Shims) -> CommandError:
    errors = _errors(shims)
    if cause := causes.of(log := errors + error.log):
        refusal = causes.RefusedError(name, cause, log)
        # Before Python 3.15, Rust has only one view.
        refusal.is_final = not shims.were_used
        return refusal
    if listed := errors and causes.errors_in(log):
        return causes.ViewError(f"cannot build {name}{listed}")
    return causes.ViewError(error) if shims.were_used else error
