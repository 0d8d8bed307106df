"""Turns each package into an unpacked wheel that has been judged fit, in the view that works."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from packaging.requirements import Requirement

from .._base import paths
from .._base.errors import CommandError, say
from .._base.paths import normal_name
from .._compile import toolchain, views
from .._store import contents
from . import causes, dependencies, fetch, folder, provenance
from .backend import Backend, Options
from .building import Build, Builder
from .folder import Distribution
from .judging import Candidate, listed
from .pip import Pip
from .specs import Spec
from .workshop import Workshop

_NO = ("0", "n", "no", "f", "false", "off")


@dataclass(frozen=True)
class Recipe:
    """The options of `cagelink install` that a rebuild repeats."""

    api: str | None = None
    sanitize: str | None = None
    no_deps: bool = False
    force: bool = False
    no_build_isolation: bool = False
    config_settings: list[str] = field(default_factory=list)


class Preparer:
    """Prepares the packages of one command. `held` is what the folder has already.

    Only a rebuild has `lacking`: the digests of the variables that it could not be given.
    """

    def __init__(
        self,
        asked: dict[Spec, Workshop | None],
        recipe: Recipe,
        held: dict[str, Distribution],
        pip: Pip,
        wants_wheels: bool,
        lacking: dict[str, str] | None,
    ) -> None:
        self._asked, self._recipe, self._held, self._pip = asked, recipe, held, pip
        self._wants_wheels, self._lacking = wants_wheels, lacking
        self._done: dict[Spec, Distribution | CommandError | None] = {}

    def named(self, spec: Spec) -> Distribution:
        """One of the packages that the user has asked for."""
        if self._asked[spec] or not (self._wants_wheels or spec.is_wheel):
            return self._once(spec, self._recipe)
        if self._recipe.sanitize:
            raise CommandError(f"--sanitize needs source code, and {spec.text} is a wheel")
        if (api := self._recipe.api) == views.HOST and not paths.HAS_ABI3T:
            raise CommandError(f"--api host needs source code, and {spec.text} is a PyPy wheel")
        wheel = fetch.published_wheel(spec, self._pip, takes_abi3t=api != views.PYPY)
        candidate = Candidate(folder.unpack(wheel, self._pip.new_folder()))
        if (
            other := {report.api for report in candidate.modules.values()} - {api, None}
            if api
            else None
        ):
            raise CommandError(
                f"--api {api} needs source code: {wheel.name} has the {other.pop()} view"
            )
        candidate.judge(force=self._recipe.force)
        return candidate.distribution

    def provider(self, name: str, versions: str, user: object) -> Distribution:
        """A build for the bridge of a dependency whose C API `user` needs."""
        built = (each for each in self._done.values() if isinstance(each, Distribution))
        same = (each for each in built if (each.name, f"=={each.version}") == (name, versions))
        try:
            # The options of a build were meant for the packages that were named.
            recipe = Recipe(force=self._recipe.force)
            return next(same, None) or self._once(Spec.parse(name + versions), recipe)
        except causes.RefusedError as refusal:
            if self._recipe.force:
                raise
            raise dependencies.NeedsRefusedError(user, name, refusal) from None

    def _once(self, spec: Spec, recipe: Recipe) -> Distribution:
        if spec not in self._done:
            self._done[spec] = None
            try:
                self._done[spec] = self._built(spec, recipe)
            except CommandError as error:
                self._done[spec] = error
        if isinstance(done := self._done[spec], Distribution):
            return done
        raise done or CommandError(f"{spec.text} needs a package that needs its C API in turn")

    def _vet(self, spec: Spec, backend: Backend) -> None:
        """Builds first what a package takes a C API from, in case that is refused."""
        if self._recipe.no_deps or self._recipe.force or self._lacking is not None:
            return
        for need in dependencies.whose_capsules(backend, spec):
            name = normal_name(need.name)
            if name in self._held and self._held[name].is_bridged:
                continue
            say(f"{spec.text} imports the C API of {name}, so that is built first")
            try:
                self._build_first(name, need)
            except causes.RefusedError as refusal:
                raise dependencies.NeedsRefusedError(spec.text, name, refusal) from None
            except CommandError:
                continue  # It is reported if that package turns out to be needed.

    def _build_first(self, name: str, need: Requirement) -> None:
        if asked := next((s for s in self._asked if normal_name(s.name or "") == name), None):
            self.named(asked)
            return
        present = self._held.get(name) or dependencies.of_environment().get(name)
        fits = present and need.specifier.contains(present.version, prereleases=True)
        versions = f"=={present.version}" if present and fits else str(need.specifier)
        self._once(Spec.parse(name + versions), Recipe())

    def _built(self, spec: Spec, recipe: Recipe) -> Distribution:
        workshop, settings = self._asked.get(spec), self._pip.settings
        # pip takes this one's value for whether to isolate.
        isolates = settings.get("no-build-isolation", "1").lower() not in _NO
        given = [*recipe.config_settings]
        given[:0] = {settings.get("config-settings", "")} - {"", *given}
        options = Options(given, isolates and not recipe.no_build_isolation)
        flags, preloads = toolchain.sanitizer() if recipe.sanitize else ([], [])
        vet = functools.partial(self._vet, spec)
        builder = Builder(spec, self._pip, options, flags, workshop, vet)

        def candidate(api: str) -> Candidate:
            build = builder.build(api)
            package = folder.unpack(build.wheel, self._pip.new_folder())
            result = Candidate(package, build, lambda: self._why_nothing(spec, build, package))
            # A library that is opened by its path must stay beside its Python files.
            is_editable = workshop and result.modules
            again = dataclasses.replace(
                recipe, api=api, config_settings=given, no_build_isolation=not options.is_isolated
            )
            if preloads:
                package.add(contents.PRELOADS).write_text("\n".join(preloads))
            provenance.record(
                build,
                package,
                dataclasses.asdict(again) if is_editable else None,
                self._lacking or {},
            )
            return result

        if not recipe.api:
            return _in_any_view(candidate, recipe.force)
        (chosen := candidate(recipe.api)).judge(force=recipe.force)
        return chosen.distribution

    def _why_nothing(self, spec: Spec, build: Build, package: Distribution) -> str:
        names = provenance.switches_of(build, package)
        wheel = spec.name and fetch.compiled_wheel(package, self._pip)
        if not wheel and not (names and any(_compilable(build))):
            return "it is pure Python, so `pip install` is all that it needs"
        published = f"its published wheel is compiled ({wheel}), but " if wheel else ""
        advice = (
            f"read {listed(names)}; set the one that turns compiling on, and install it again"
            if names
            else "read no variable; see how its releases are built, and pass the same with -C"
        )
        return f"{published}its build compiled nothing. Its build files {advice}"


def _compilable(build: Build) -> Iterator[bool]:
    """Whether each of the project's files is C or the like, or names a compiler of Python."""
    for file in build.tree.rglob("*"):
        yield file.suffix in (".c", ".cc", ".cpp", ".cxx", ".pyx", ".pxd", ".rs")
        if file.name in ("setup.py", "pyproject.toml") and file.is_file():
            yield any(word in file.read_bytes().lower() for word in (b"mypyc", b"cython"))


def _in_any_view(candidate: Callable[[str], Candidate], force: bool) -> Distribution:
    """The host view's build, unless only the PyPy view's works. Any error is the host view's."""
    made: dict[str, Candidate] = {}
    try:
        made[views.HOST] = candidate(views.HOST)
        made[views.HOST].judge(force=False)
        return made[views.HOST].distribution
    except causes.ViewError as error:
        if (first := error).is_final:
            raise
    say("that failed with the host's API; trying PyPy's")
    with suppress(CommandError):
        made[views.PYPY] = candidate(views.PYPY)
    attempts = [(views.PYPY, False), *([(views.HOST, True), (views.PYPY, True)] if force else [])]
    for api, is_forced in attempts:
        with suppress(CommandError):
            # A source may well have no module at all under `PYPY_VERSION`.
            if api in made and made[api].modules:
                made[api].judge(force=is_forced)
                if api == views.PYPY:
                    say(
                        views.fallback_notice(
                            str(made[api].distribution), views.first_error(str(first))
                        )
                    )
                return made[api].distribution
    raise first
