"""Decides whether a wheel will run through the bridge, and says why not."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable

from packaging.specifiers import InvalidSpecifier, SpecifierSet

from .._base.errors import CommandError, say
from . import causes, wheels
from .building import Build
from .folder import Distribution

_MOST_NAMES = 12


class Candidate:
    """An unpacked wheel, with the `build` that made it unless it was published.

    `why_nothing` explains a build that has compiled nothing, in a clause or a few.
    """

    def __init__(
        self,
        distribution: Distribution,
        build: Build | None = None,
        why_nothing: Callable[[], str] = lambda: "it is pure Python",
    ) -> None:
        self.distribution, self.build, self._why_nothing = distribution, build, why_nothing
        self.modules = distribution.claim_extensions()

    def judge(self, *, force: bool) -> None:
        """Raises unless it is fit to be installed. `ViewError` if another view might do better."""
        self._judge_build(force)
        if self.modules:
            self._judge_modules(force)
        else:
            self._judge_libraries()

    def _judge_build(self, force: bool) -> None:
        if not (build := self.build):
            return
        if not _admits_this_python(wanted := self.distribution.requires_python):
            raise CommandError(f"{self.distribution} requires Python {wanted}")
        if not build.failed:
            return
        names = listed([os.path.basename(file) for file in build.failed])
        if force and self.modules:
            return say(f"warning: {self.distribution} was built without {names}")
        if cause := causes.of(build.log):
            raise causes.RefusedError(self.distribution, cause, build.log)
        what = "left out an extension module" if self.modules else "fell back to pure Python"
        raise causes.ViewError(
            f"{self.distribution} {what}, since {names} did not build"
            f"{' (--force installs the rest)' if self.modules else ''}{causes.errors_in(build.log)}"
        )

    def _judge_modules(self, force: bool) -> None:
        package, reports = self.distribution, self.modules
        faults = [
            f"\n  {file}: {'; '.join(r.problems)}" for file, r in reports.items() if r.problems
        ]
        if any(report.for_cpython for report in reports.values()):
            raise CommandError(
                f"{package} did not use cagelink's headers: it has prebuilt modules, or its build "
                f"ran a compiler or a `cargo` that is not the PATH's{''.join(faults)}"
            )
        if not force and any(report.for_pypy_cffi for report in reports.values()):
            raise CommandError(
                f"the PyPy wheel of {package} holds a module for the cffi that is part of PyPy "
                f"itself; build it from source with `cagelink install {package.name}`"
            )
        # A published wheel may hold optional modules, but all that was built here should work.
        if faults and not force and (len(faults) == len(reports) or self.build):
            raise causes.ViewError(f"{package} cannot load:{''.join(faults)}")
        if faults:
            say(f"warning: some modules of {package} cannot load:{''.join(faults)}")

    def _judge_libraries(self) -> None:
        package = self.distribution
        names = [name for name in package.files if name.endswith(".so") or ".so." in name]
        reports = {name: wheels.report_on(package.root / name) for name in names}
        if not reports:
            errors = causes.errors_in(self.build.log if self.build else "")
            raise CommandError(f"{package} has no extension module: {self._why_nothing()}{errors}")
        if users := {n: r for n, r in reports.items() if r.calls_python or r.for_pypy_cffi}:
            problems = "".join(f"\n  {name}: {'; '.join(r.problems)}" for name, r in users.items())
            raise CommandError(
                f"{package} uses Python's C API, but in no module that can be imported:{problems}"
            )
        say(
            f"the libraries of {package} call no Python API, so there is nothing to bridge or to "
            f"check; `pip install` is all that it needs"
        )


def listed(names: list[str]) -> str:
    """Some names, for a message."""
    more = f" and {len(names) - _MOST_NAMES} more" if names[_MOST_NAMES:] else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _admits_this_python(versions: str) -> bool:
    try:
        return SpecifierSet(versions).contains("{}.{}.{}".format(*sys.version_info))
    except InvalidSpecifier:
        return True
