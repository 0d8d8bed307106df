"""`cagelink install`: gets a wheel for each package, checks it, and only then installs it."""

import argparse
import functools
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

from .. import _host, _origins, _paths, _views
from .._errors import CommandError
from . import causes, dependencies, fetch, provenance
from .contents import listing, uninstall
from .folder import Distribution, Folder
from .pip import Pip, say
from .workshop import Workshop, remove_unused

__all__ = ["install", "listing", "rebuild", "uninstall"]

# The options that a rebuild repeats.
_RECIPE = ("no_deps", "force", "no_build_isolation", "config_settings")


def install(options: argparse.Namespace, *, is_locked: bool = False) -> None:
    """Installs all of `options.specs` and `options.editable`, or none of them."""
    _host.check_host()
    target = Folder(Path(options.target or _paths.packages()).absolute())
    if target.path.exists() and not target.path.is_dir():
        raise CommandError(f"cannot install into {target.path}: it is not a folder")
    workshops: dict[fetch.Spec, Workshop | None] = {}
    workshops |= dict.fromkeys(map(fetch.Spec.parse, options.specs))
    for spec in map(fetch.Spec.parse, options.editable):
        if not spec.path or not spec.path.is_dir():
            raise CommandError(f"-e takes a project folder, and {spec.text} is none")
        workshops[spec] = Workshop(target.path, spec.path)
    with tempfile.TemporaryDirectory(prefix="cagelink-") as name, ExitStack() as locks:
        distinct = {each.path: each for each in workshops.values() if each and not is_locked}
        for path in sorted(distinct):
            locks.enter_context(distinct[path].locked())
        pip, specs = Pip(Path(name), options.verbose), list(workshops)
        asked = [_prepare(spec, pip, options, workshops[spec]) for spec in specs]
        needed = []
        if not options.no_deps:
            fetched = dependencies.unpack_missing(specs, asked, target, pip, options)
            build = functools.partial(_prepare_dependency, pip, options)
            needed = dependencies.bridge_shared(asked, fetched, target, build)
        target.install([*needed, *asked])
        for workshop, distribution in zip(workshops.values(), asked, strict=True):
            if workshop:
                workshop.publish(distribution, target.path)
        remove_unused(target.path)
    say(f"installed {', '.join(str(each) for each in [*asked, *needed])} in {target.path}")


def rebuild(workshop: str) -> None:
    """Installs an editable project again, as it was installed before. The caller has the lock."""
    origin = _origins.Origin(os.path.join(workshop, _origins.FILE))
    target = os.path.dirname(os.path.dirname(workshop))
    is_default = os.path.realpath(target) == os.path.realpath(_paths.packages())
    options = argparse.Namespace(
        **origin.data["recipe"],
        specs=[],
        editable=[origin.project],
        target=None if is_default else target,
        wheel=False,
        verbose=False,
    )
    install(options, is_locked=True)


def _prepare_dependency(pip: Pip, options: argparse.Namespace, text: str) -> Distribution:
    # The options of a build were meant for the packages that were named.
    usual = dict(wheel=False, api=None, config_settings=list[str](), no_build_isolation=False)
    return _prepare(fetch.Spec.parse(text), pip, argparse.Namespace(**vars(options) | usual), None)


def _prepare(
    spec: fetch.Spec, pip: Pip, options: argparse.Namespace, workshop: Workshop | None
) -> Distribution:
    """Builds or downloads one package, and unpacks it in a scratch folder."""

    def built(api: str, force: bool) -> Distribution:
        how = fetch.Options(options.config_settings, not options.no_build_isolation)
        build = fetch.build(spec, pip, api, how, workshop)
        distribution = _checked(build.wheel, build.log, pip, force)
        recipe = {"api": api} | {name: getattr(options, name) for name in _RECIPE}
        provenance.record(build, distribution, recipe if workshop else None)
        return distribution

    if not workshop and (options.wheel or spec.is_wheel):
        if options.api == _views.HOST:
            raise CommandError(f"--api host needs source code, and {spec.text} is a PyPy wheel")
        return _checked(*fetch.download(spec, pip), pip, options.force, is_published=True)
    if options.api:
        return built(options.api, options.force)
    try:
        return built(_views.HOST, force=False)
    except fetch.ViewError as error:
        say("that failed with the host's API; trying PyPy's")
        try:
            distribution = built(_views.PYPY, options.force)
        except fetch.ViewError:
            raise error from None
        say(_views.fallback_notice(str(distribution), _views.first_error(str(error))))
        return distribution


def _checked(
    wheel: Path, log: str, pip: Pip, force: bool, is_published: bool = False
) -> Distribution:
    """Unpacks a wheel, and makes sure that it will run through the bridge."""
    (distribution,) = fetch.unpack(["--no-deps", str(wheel)], pip, is_published)
    reports = distribution.claim_extensions()
    if not reports or fetch.gave_up_on_an_extension(log):
        if cause := causes.of(log):
            raise fetch.ViewError(f"cannot build {distribution}: {cause}{fetch.failures_in(log)}")
        what = "left out an extension module" if reports else "has no extension module"
        raise (fetch.ViewError if fetch.failures_in(log) else CommandError)(
            f"{distribution} {what}: it is pure Python, or fell back to pure Python, so it would "
            f"not run through the bridge{fetch.failures_in(log)}"
        )
    faults = [f"\n  {file}: {'; '.join(r.problems)}" for file, r in reports.items() if r.problems]
    if any(report.for_cpython for report in reports.values()):
        raise CommandError(
            f"{distribution} did not use cagelink's headers: it has prebuilt modules, or its build "
            f"ran a compiler or a `cargo` that is not the PATH's{''.join(faults)}"
        )
    if not force and any(report.for_pypy_cffi for report in reports.values()):
        raise CommandError(
            f"the PyPy wheel of {distribution} holds a module for the cffi that is part of PyPy "
            f"itself; build it from source with `cagelink install {distribution.name}`"
        )
    # A published wheel may hold optional modules, but all that was built from source should work.
    if faults and not force and (len(faults) == len(reports) or not is_published):
        raise fetch.ViewError(f"{distribution} cannot load:{''.join(faults)}")
    if faults:
        say(f"warning: some modules of {distribution} cannot load:{''.join(faults)}")
    return distribution
