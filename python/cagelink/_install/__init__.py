"""`cagelink install`: gets a wheel for each package, checks it, and only then installs it."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from .._base import environments, files, host, paths
from .._base.errors import CommandError, say
from .._store import origins
from . import dependencies, switches
from .folder import Folder
from .pip import Pip
from .preparing import Preparer, Recipe
from .specs import Spec
from .workshop import Workshop, remove_unused

__all__ = ["Recipe", "install", "rebuild"]


def install(
    specs: Sequence[str],
    editable: Sequence[str],
    recipe: Recipe,
    target: str | None,
    *,
    wheel: bool,
    verbose: bool,
) -> None:
    """Installs all of the packages and editable projects, or none of them."""
    host.check_host()
    folder = Folder(Path(target or _default_folder()).absolute())
    if folder.path.exists() and not folder.path.is_dir():
        raise CommandError(f"cannot install into {folder.path}: it is not a folder")
    asked: dict[Spec, Workshop | None] = dict.fromkeys(map(Spec.parse, specs))
    for spec in map(Spec.parse, editable):
        if not spec.path or not spec.path.is_dir():
            raise CommandError(f"-e takes a project folder, and {spec.text} is none")
        asked[spec] = Workshop(folder.path, spec.path)
    with ExitStack() as locks:
        for _, workshop in sorted({each.path: each for each in asked.values() if each}.items()):
            locks.enter_context(workshop.locked())
            workshop.clear()
        _install(asked, recipe, folder, None, wheel=wheel, verbose=verbose)
    remove_unused(folder.path)


def rebuild(info: str) -> None:
    """Installs an editable project again, as it was installed before. The caller has the lock."""
    origin = origins.Origin(info)
    project, folder = Path(origin.project or ""), Folder(Path(origin.folder))
    was = origin.data.get("variables")
    lacking = switches.restore(was, origin.name) if was else {}
    asked = {Spec(str(project), path=project): Workshop(folder.path, project)}
    _install({**asked}, Recipe(**origin.data["recipe"]), folder, lacking)


def _default_folder() -> str:
    """Refuses one that the user's tests would never see."""
    if paths.is_chosen() or not (environments.is_temporary() or environments.is_of_a_tool()):
        return paths.packages()
    if environments.is_temporary():
        cause = "runs in a temporary environment, which would take the build with it"
    elif other := environments.of_the_project():
        cause = f"is a tool with its own environment, so tests in {other} would miss the build"
    else:
        say("this cagelink is a tool with its own environment, so only its `run` sees the build")
        return paths.packages()
    raise CommandError(
        f"this cagelink {cause}. Add cagelink to the environment of your tests, with `uv add "
        "--dev` or `pip install`, and run it from there; or name a folder in CAGELINK_PACKAGES"
    )


def _install(
    asked: dict[Spec, Workshop | None],
    recipe: Recipe,
    target: Folder,
    lacking: dict[str, str] | None,
    *,
    wheel: bool = False,
    verbose: bool = False,
) -> None:
    held = {each.name: each for each in target.distributions() if not each.damage}
    with files.scratch() as scratch:
        preparer = Preparer(asked, recipe, held, pip := Pip(scratch, verbose), wheel, lacking)
        ready = {spec: preparer.named(spec) for spec in asked}
        new = list(ready.values())
        if not recipe.no_deps:
            are_wheels = wheel or any(spec.is_wheel for spec in asked)
            fetched = dependencies.unpack_missing(
                ready,
                held,
                pip,
                for_pypy=are_wheels and not all(each.is_for_abi3t for each in new),
                sees_environment=target.path.resolve() == Path(paths.packages()).resolve(),
            )
            new += dependencies.bridge_shared(new, fetched, held, preparer.provider)
        # Where two have a file of one name, a package that was asked for wins.
        target.replace({each.name for each in new}, new[::-1])
    say(f"installed {', '.join(map(str, new))} in {target.path}")
