"""`cagelink inspect`: says whether libraries and wheels can load, without running them."""

import zipfile
import zlib
from pathlib import Path
from typing import TYPE_CHECKING

from .._base import files
from .._base.errors import CommandError
from .._install import wheels

if TYPE_CHECKING:
    from .._native import Report


def inspect_files(names: list[str]) -> int:
    """Prints a verdict on each file, and returns 0 if all of them can load."""
    verdicts = []
    for name in names:
        path = Path(name)
        if not path.is_file():
            raise CommandError(f"{name}: {'is a folder' if path.is_dir() else 'no such file'}")
        is_wheel = path.suffix.lower() == ".whl"
        verdicts.append(_wheel(path) if is_wheel else _show(name, wheels.report_on(path)))
    return 0 if all(verdicts) else 1


def _verdict(name: object, problems: list[str], indent: str = "") -> bool:
    print(f"{indent}{name}: {'cannot' if problems else 'can'} load")
    for problem in problems:
        print(f"{indent}  {problem}")
    return not problems


def _show(name: object, report: "Report", indent: str = "") -> bool:
    can_load = _verdict(name, report.problems, indent)
    if report.api and can_load:
        print(f"{indent}  API: {report.api}")
    if report.rebound and not report.for_abi3t:
        print(f"{indent}  rebound from the host to cagelink: {', '.join(report.rebound)}")
    return can_load


def _wheel(wheel: Path) -> bool:
    if refusal := wheels.refusal(wheel):
        return _verdict(wheel, [refusal])
    with files.scratch() as folder:
        try:
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(folder, [name for name in archive.namelist() if ".so" in name])
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            return _verdict(wheel, [f"it is truncated or damaged: {error}"])
        reports = wheels.extensions_among(folder.rglob("*"))
    failing = sum(bool(report.problems) for report in reports.values())
    summary = [f"{failing} of its {len(reports)} extension modules cannot:"] if failing else []
    _verdict(wheel, summary)
    if not reports:
        print("  it has no extension modules")
    for file, report in reports.items():
        _show(file.relative_to(folder), report, "  ")
    return not failing
