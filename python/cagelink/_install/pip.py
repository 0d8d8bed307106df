"""Runs pip, quietly unless it fails."""

import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from .._errors import CommandError

_LINES_SHOWN = 60
_SILENT_SECONDS = 10


def say(message: str) -> None:
    """Tells the user how the installation is going."""
    print(f"cagelink: {message}", file=sys.stderr, flush=True)


class PipError(CommandError):
    """pip or a build backend failed. `log` is all that it printed."""

    def __init__(self, purpose: str, log: str) -> None:
        tail = "\n".join(log.strip().splitlines()[-_LINES_SHOWN:])
        super().__init__(f"cannot {purpose}; it ended with:\n{tail}")
        self.log = log


def _command(scratch: Path) -> list[str]:
    """A pip that works on this Python, even if the environment has none."""
    if importlib.util.find_spec("pip"):
        return [sys.executable, "-P", "-m", "pip"]
    bundled = Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled")
    for folder in (sysconfig.get_config_var("WHEEL_PKG_DIR") or bundled, bundled):
        for wheel in Path(folder).glob("pip-*.whl"):
            # pip starts itself again to install build tools, which needs it unpacked.
            shutil.unpack_archive(wheel, scratch, "zip")
            return [sys.executable, "-P", str(scratch / "pip" / "__pip-runner__.py")]
    if program := shutil.which("pip3") or shutil.which("pip"):
        return [program, "--python", sys.executable]
    raise CommandError("`cagelink install` needs pip, and found none; install it in this Python")


class Pip:
    """pip, with a scratch folder that outlives its runs."""

    def __init__(self, scratch: Path, verbose: bool) -> None:
        self.scratch, self._verbose = scratch.resolve(), verbose
        self._command = _command(self.new_folder())

    def new_folder(self) -> Path:
        """An empty folder in the scratch folder."""
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def run(
        self,
        arguments: list[str],
        purpose: str,
        environment: dict[str, str] | None = None,
        on_tick: Callable[[], bool] = lambda: False,
    ) -> str:
        """Runs pip, as `watch` does."""
        command = [*self._command, "--disable-pip-version-check", "--no-input", *arguments]
        return self.watch(command, purpose, environment, on_tick)

    def watch(
        self,
        command: Sequence[str],
        purpose: str,
        environment: dict[str, str] | None,
        on_tick: Callable[[], bool],
        cwd: str | None = None,
    ) -> str:
        """Runs a command, and returns what it printed.

        `on_tick` is called now and then, and returns whether it has told the user anything.
        """
        # The bridge stays off in pip and in build tools, even under `cagelink run`.
        quiet = {"PIP_USER": "0", "PIP_ROOT_USER_ACTION": "ignore", "CAGELINK_ENABLE": ""}
        quiet["TMPDIR"] = str(self.scratch)
        path, latest = self.new_folder() / "log", ""
        began = spoke = time.monotonic()
        with path.open("wb") as output, path.open(errors="replace") as reader:
            process = subprocess.Popen(
                command,
                cwd=cwd,
                env=os.environ | quiet | (environment or {}),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
            with process:
                while True:
                    finished = _has_finished(process)
                    output_since, now = reader.read(), time.monotonic()
                    latest = output_since.strip().rpartition("\n")[2].strip() or latest
                    if self._verbose:
                        print(output_since, end="", file=sys.stderr, flush=True)
                    if on_tick() or (self._verbose and output_since):
                        spoke = now
                    elif now - spoke > _SILENT_SECONDS:
                        say(f"  still at work after {now - began:.0f} s: {latest or purpose:.70}")
                        spoke = now
                    if finished:
                        break
        log = path.read_text(errors="replace")
        if process.returncode:
            raise PipError(purpose, log)
        return log


def _has_finished(process: subprocess.Popen[bytes]) -> bool:
    try:
        process.wait(0.2)
    except subprocess.TimeoutExpired:
        return False
    return True
