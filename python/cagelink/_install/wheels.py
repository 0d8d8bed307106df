"""Which wheels cagelink can load, and the extension modules in an unpacked one."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from packaging import tags, utils

from .._base import host, paths
from .._base.errors import CommandError

if TYPE_CHECKING:
    from .._native import Report

_ABIS = (*["abi3t"] * paths.HAS_ABI3T, *paths.PYPY_ABIS)
ABIS = " or ".join(_ABIS)
KINDS = "abi3t or PyPy 3.11" if paths.HAS_ABI3T else "PyPy 3.11"
# These make pip choose wheels as another interpreter would.
FOR_PYPY = ["--implementation=pp", "--python-version=3.11"]
FOR_PYPY += [f"--abi={abi}" for abi in reversed(paths.PYPY_ABIS)]
FOR_ABI3T = ["--implementation=cp", "--abi=abi3t"]


def pip_options(interpreter: list[str]) -> list[str]:
    """Makes pip choose among the wheels that `interpreter` would take on this machine."""
    platforms = (f"--platform={platform}" for platform in tags.platform_tags())
    return ["--only-binary=:all:", *interpreter, *platforms]


def _tags(wheel: Path) -> frozenset[tags.Tag]:
    try:
        return utils.parse_wheel_filename(wheel.name)[3]
    except ValueError as error:
        raise CommandError(f"{wheel} is not named like a wheel: {error}") from None


def is_pure(wheel: Path) -> bool:
    """Whether the wheel's name says that it has no compiled code."""
    return all(tag.platform == "any" for tag in _tags(wheel))


def refusal(wheel: Path) -> str | None:
    """Why the wheel's name rules it out, as a clause."""
    found = _tags(wheel)
    abis, platforms = {tag.abi for tag in found}, {tag.platform for tag in found}
    if not abis & {*_ABIS, "none"}:
        host = "another PyPy ABI" if any(abi.startswith("pypy") for abi in abis) else "CPython"
        if not any(abi.startswith(("pypy", "cp", "abi3")) for abi in abis):
            host = "another interpreter"
        if "abi3t" in abis:
            return "it was built for abi3t, which cagelink loads from Python 3.15 on"
        return f"it was built for {host} ({_listed(abis)}), and cagelink loads {ABIS}"
    here = list(tags.platform_tags())
    if not platforms & {"any", *here}:
        return f"it was built for another platform ({_listed(platforms)}), and this is {here[0]}"
    return None


def _listed(names: Iterable[str]) -> str:
    return ", ".join(sorted(names))


def report_on(library: Path) -> "Report":
    """What the loader makes of a library, taken as the module that its name says."""
    init = paths.init_function(paths.module_name(str(library)))
    report: Report = host.native().inspect_library(os.path.abspath(library), init)
    return report


def extensions_among(files: Iterable[Path]) -> dict[Path, "Report"]:
    """The extension modules among `files`. Libraries that they merely link to are left out."""
    reports = {file: report_on(file) for file in sorted(files) if file.suffix == ".so"}
    return {
        file: report
        for file, report in reports.items()
        if paths.init_function(paths.module_name(str(file))) in report.init_functions
        or (report.problems and any(mark in file.name for mark in (".pypy", ".cagelink-")))
    }
