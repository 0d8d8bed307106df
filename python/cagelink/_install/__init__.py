"""`cagelink install`: gets a wheel for each package, checks it, and only then installs it."""

import argparse
import os
import tempfile
from contextlib import ExitStack
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from .. import _host, _origins, _paths, _views, _wheels
from .._errors import CommandError
from . import fetch, provenance
from .contents import listing, uninstall
from .folder import Distribution, Folder, normal_name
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
        needed = [] if options.no_deps else _dependencies(specs, asked, target, pip, options)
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
    (distribution,) = _unpack(["--no-deps", str(wheel)], pip, is_published)
    reports = distribution.claim_extensions()
    if not reports or fetch.gave_up_on_an_extension(log):
        what = "left out an extension module" if reports else "has no extension module"
        raise (fetch.ViewError if fetch.failures_in(log) else CommandError)(
            f"{distribution} {what}: it is pure Python, or fell back to pure Python, so it would "
            f"not run through the bridge{fetch.failures_in(log)}"
        )
    faults = [f"\n  {file}: {'; '.join(r.problems)}" for file, r in reports.items() if r.problems]
    if any(report.for_cpython for report in reports.values()):
        raise CommandError(
            f"{distribution} did not use cagelink's headers, as happens with Rust and with "
            f"prebuilt libraries; try `cagelink install --wheel`{''.join(faults)}"
        )
    # A published wheel may hold optional modules, but all that was built from source should work.
    if faults and not force and (len(faults) == len(reports) or not is_published):
        raise fetch.ViewError(f"{distribution} cannot load:{''.join(faults)}")
    if faults:
        say(f"warning: some modules of {distribution} cannot load:{''.join(faults)}")
    return distribution


def _unpack(arguments: list[str], pip: Pip, for_pypy: bool) -> list[Distribution]:
    stage = pip.new_folder()
    command = ["install", "--target", str(stage), *(_wheels.pip_options() if for_pypy else [])]
    pip.run([*command, *arguments], f"install {' '.join(a for a in arguments if a[0] != '-')}")
    return list(Folder(stage).distributions().values())


def _dependencies(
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
        have = {
            normal_name(d.name): d.version for d in reversed([*metadata.distributions()]) if d.name
        }
    # A PyPy wheel may share C structs with a compiled dependency, so that must be bridged too.
    have |= {name: d.version for name, d in held.items() if not (for_pypy and d.is_for_cpython)}
    have |= {each.name: each.version for each in asked}

    def is_met(need: Requirement) -> bool:
        version = have.get(normal_name(need.name))
        return version is not None and need.specifier.contains(version, prereleases=True)

    needs = [n for s, d in zip(specs, asked, strict=True) for n in d.requirements(s.extras)]
    # What cagelink built is never replaced for the sake of another package.
    fixed = {n: d for n, d in held.items() if d.is_bridged} | {d.name: d for d in asked}
    wanted = [n for n in needs if normal_name(n.name) not in fixed and (n.extras or not is_met(n))]
    fetched = []
    if wanted:
        say(f"fetching dependencies: {', '.join(map(str, wanted))}")
        fetched = _unpack([str(need) for need in wanted], pip, for_pypy)
    needs += [need for each in fetched for need in each.requirements()]
    unmet = {normal_name(need.name): need for need in needs if not is_met(need)}
    for name in unmet.keys() & fixed.keys():
        say(f"warning: {unmet[name]} is required, but cagelink's build is {fixed[name]}")
    new = [d for d in fetched if d.name not in fixed and (d.name in unmet or d.name not in have)]
    if for_pypy:
        for each in new:
            each.claim_extensions()
    return new
