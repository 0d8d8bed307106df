"""Installs a package, its test tools and its tests in a cache that several checkouts may share."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from packages import HERE, Package

from cagelink._base import files

sys.path.append(str(HERE.parent / "tools"))
import pythons

CACHE = Path(os.environ.get("CAGELINK_CORPUS_CACHE") or HERE.parent / "target" / "corpus").resolve()
_HOST = "python{}.{}".format(*sys.version_info)
_PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
_PYTEST = "pytest==8.4.2"


class SetupError(Exception):
    """A package could not be made ready for testing."""


@dataclass(frozen=True)
class Installation:
    """A package that is ready: the command that stands for `python`, and what it must see."""

    python: list[str]
    environment: dict[str, str]
    site: Path


def _call(
    command: list[str], environment: dict[str, str] | None = None, cwd: Path | None = None
) -> str:
    variables = os.environ | (environment or {})
    result = subprocess.run(command, env=variables, cwd=cwd, capture_output=True, text=True)
    if result.returncode:
        raise SetupError((result.stdout + result.stderr).strip())
    return result.stdout


def _cached(folder: Path, make: Callable[[Path], object], *, rebuild: bool = False) -> Path:
    """`folder`, made first if no earlier run finished making it."""
    done = folder / ".done"
    with files.locked(folder.parent / f"{folder.name}.turn", create=True):
        if rebuild or not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            make(folder)
            done.touch()
    return folder


def _test_tools(package: Package) -> Path:
    needs = [_PYTEST, *package.test_deps]
    folder = CACHE / _HOST / f"tools-{hashlib.sha256(repr(needs).encode()).hexdigest()[:12]}"
    return _cached(folder, lambda new: _call([*_PIP, "install", "--target", str(new), *needs]))


def _specs(package: Package) -> list[str]:
    own = str(HERE / "suites" / package.suite) if package.suite else package.requirement
    return [*package.alongside, own]


def _environment(package: Package) -> dict[str, str]:
    """A suite's build, and a script that lays tests out, are told where the sources are."""
    is_told = package.suite or package.lay_out
    return package.env | ({"CORPUS_SOURCES": str(sources(package))} if is_told else {})


def lay_out(package: Package, folder: Path) -> None:
    """Has the package's script put its tests in `folder`."""
    script = [sys.executable, "-P", str(HERE / "suites" / package.lay_out)]
    _call(script, _environment(package) | {"PYTHONPATH": str(_test_tools(package))}, folder)


def bridged(
    package: Package, run_options: list[str], *, api: str | None, rebuild: bool
) -> Installation:
    """The package as `cagelink install` makes it, to be run by `cagelink run`."""
    cagelink, tools = [sys.executable, "-m", "cagelink"], _test_tools(package)

    def make(folder: Path) -> None:
        # Forced, since a build that lacks a symbol today stays good once the symbol exists.
        options = ["--force", "--target", str(folder), *(["--wheel"] if package.wheel else [])]
        options += [f"--api={api}"] if api and not package.wheel else []
        _call([*cagelink, "install", *options, *_specs(package)], _environment(package))

    name = f"cagelink-{api}" if api and not package.wheel else "cagelink"
    site = _cached(CACHE / _HOST / package.label / name, make, rebuild=rebuild)
    # Tests that start `python -I` do not see PYTHONPATH, so the folders are given this way too.
    (site / "test-tools.pth").write_text(f"{tools}\n")
    paths = {"CAGELINK_PACKAGES": str(site), "PYTHONPATH": f"{site}{os.pathsep}{tools}"}
    return Installation([*cagelink, "run", *run_options], paths, site)


def release(name: str, version: str) -> Path:
    """The folder into which `cagelink install` has built one release."""
    command = [sys.executable, "-m", "cagelink", "install", f"{name}=={version}", "--target"]
    folder = CACHE / _HOST / f"{name}-{version}" / "release"
    return _cached(folder, lambda new: _call([*command, str(new)]))


def plain(package: Package, *, rebuild: bool) -> Installation:
    """The package as pip makes it, from source if the bridge's is, and with no cagelink."""
    inner = Path("lib", _HOST, "site-packages")

    def make(folder: Path) -> None:
        venv.create(folder, symlinks=True)
        with tempfile.TemporaryDirectory() as scratch:
            # pip would build a suite in its own folder.
            copy = package.suite and shutil.copytree(_specs(package)[-1], Path(scratch, "suite"))
            needs = [*package.alongside, str(copy or package.requirement)]
            needs += [] if package.wheel else [f"--no-binary={package.name}"]
            _call(
                [*_PIP, "install", "--target", str(folder / inner), *needs], _environment(package)
            )

    folder = _cached(CACHE / _HOST / package.label / "cpython", make, rebuild=rebuild)
    (folder / inner / "test-tools.pth").write_text(f"{_test_tools(package)}\n")
    return Installation([str(folder / "bin" / "python")], {"PYTHONPATH": ""}, folder / inner)


def _crate(name: str, version: str) -> Path:
    def make(folder: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            _call(["cargo", "init", "--vcs=none", "--name=scratch", scratch])
            _call(["cargo", "add", f"{name}@={version}"], cwd=Path(scratch))
            found = json.loads(
                _call(["cargo", "metadata", "--format-version=1"], cwd=Path(scratch))
            )
        (manifest,) = (each["manifest_path"] for each in found["packages"] if each["name"] == name)
        shutil.copytree(Path(manifest).parent, folder)

    return _cached(CACHE / "crates" / f"{name}-{version}", make)


def sources(package: Package) -> Path:
    """The package's unpacked sdist, or whatever else has the tests."""
    if package.python:
        folder = CACHE / "sdists" / package.label
        return _cached(folder, lambda new: pythons.unpack_source(package.python, new))
    if package.crate:
        return _crate(*package.crate.split("@"))

    def make(folder: Path) -> None:
        # Only the files are wanted. pip keeps them even when it lacks the tools to build them.
        options = ["--no-deps", "--no-clean", "--no-build-isolation", f"--no-binary={package.name}"]
        with tempfile.TemporaryDirectory() as scratch:
            command = [*_PIP, "download", *options, "--dest", scratch, package.requirement]
            failure = SetupError(f"pip left no sources of {package.requirement}")
            try:
                _call(command, {"TMPDIR": scratch})
            except SetupError as error:
                failure = error
            unpacked = next(Path(scratch).glob("pip-download-*/*/PKG-INFO"), None)
            if unpacked is None:
                raise failure
            shutil.move(unpacked.parent, folder)

    return _cached(CACHE / "sdists" / f"{package.name}-{package.version}", make)
