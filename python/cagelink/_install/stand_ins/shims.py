"""Stand-ins for compilers, `cargo` and `strip`, which any build finds through `CC` or `PATH`."""

import json
import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..._base import paths
from ..._base.errors import BuildError, say
from ..._compile import toolchain, views
from . import wrapper


class Shims:
    """A folder of scripts that run `wrapper.py`, and the environment that leads to them.

    Sources in the `temporary` folders are kept. `objects` is a folder for a cache of objects, and
    what cargo builds is kept beside it.
    """

    def __init__(
        self,
        folder: Path,
        extra_flags: list[str],
        api: str,
        temporary: list[Path],
        objects: Path | None = None,
    ) -> None:
        self._inputs, self._copies, self.api = folder / "inputs", folder / "copies", api
        self._settings, self._progress = folder / "settings.json", folder / "progress"
        self._outcomes, self._reported = folder / "outcomes", 0
        path = os.environ.get("PATH", os.defpath)
        settings = {
            "installer": os.getpid(),
            "headers": views.headers(api, str(folder)),
            "flags": [*extra_flags, *toolchain.DEBUG_FLAGS],
            "coverage": [toolchain.COVERAGE_FLAGS, toolchain.COVERAGE_LINK_FLAG],
            "progress": str(self._progress),
            "outcomes": str(self._outcomes),
            "shims": str(folder / "bin"),
            "inputs": str(self._inputs),
            "temporary": [f"{each}{os.sep}" for each in temporary],
            "copies": str(self._copies),
            "objects": objects and str(objects),
            "cargo": str((objects.parent if objects else folder) / "cargo"),
            "abi3t": api == views.HOST and paths.HAS_ABI3T,
            "cc": toolchain.compiler("CC"),
        }
        for record in (self._progress, self._inputs, self._outcomes):
            record.touch()
        # No file of the project is newer, however coarse the clock is.
        settings["began"] = self._outcomes.stat().st_ctime_ns
        self._settings.write_text(json.dumps(settings))
        compilers = (*toolchain.USUAL_NAMES["CC"], *toolchain.USUAL_NAMES["CXX"])
        # CMake looks for a `strip` that has the compiler's prefix or version.
        strips = {file.name for part in os.get_exec_path() for file in Path(part).glob("*strip*")}
        for name in (*filter(wrapper.is_strip, strips), *compilers):
            if program := shutil.which(name):
                self._write(folder / "bin" / name, [program])
        self.environment = {"PATH": f"{folder / 'bin'}{os.pathsep}{path}"}
        if cargo := shutil.which(os.environ.get("CARGO") or "cargo"):
            self._write(folder / "bin" / "cargo", ["cargo", os.path.abspath(cargo)])
            self.environment["CARGO"] = str(folder / "bin" / "cargo")
        self._stand_in("CC", folder)
        with suppress(BuildError):  # Most packages need no C++ compiler.
            self._stand_in("CXX", folder)

    @property
    def were_used(self) -> bool:
        """Whether anything has been compiled that another view would compile otherwise."""
        return self._progress.stat().st_size != 0

    def report(self) -> bool:
        """Names the files whose compilation has begun since the last call, if there are any."""
        lines = self._progress.read_text(errors="replace").split("\n")[self._reported : -1]
        for line in lines:
            say(f"  compiling {line}")
        self._reported += len(lines)
        return bool(lines)

    def outcomes(self) -> dict[str, tuple[int, str]]:
        """The status and output of the last attempt at each source and library of an extension."""
        entries = map(json.loads, self._outcomes.read_text().splitlines())
        return {name: (status, said) for name, status, said in entries}

    def inputs(self) -> Iterator[tuple[Path, Path, Path]]:
        """Each file that was compiled: its path, its name in line information, and its content."""
        lines = self._inputs.read_text().splitlines()
        for path, shown in sorted({tuple(each) for line in lines for each in json.loads(line)}):
            copy = Path(f"{self._copies}{path}")
            yield Path(path), Path(shown), copy if copy.exists() else Path(path)

    def _stand_in(self, variable: str, folder: Path) -> None:
        command = toolchain.compiler(variable)
        # Build systems tell compilers apart by name, and a launcher such as ccache comes first.
        name = os.path.basename([word for word in command if not word.startswith("-")][-1])
        self._write(script := folder / variable / name, command)
        self.environment[variable] = shlex.quote(str(script))

    def _write(self, script: Path, command: list[str]) -> None:
        words = shlex.join([sys.executable, "-IS", wrapper.__file__, str(self._settings), *command])
        script.parent.mkdir(exist_ok=True)
        script.write_bytes(os.fsencode(f'#!/bin/sh\nexec {words} "$@"\n'))
        script.chmod(0o755)
