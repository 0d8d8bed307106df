"""Runs pip and build backends, quietly unless they fail."""

import ast
import functools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from .._base.errors import CommandError, say

_LINES_SHOWN = 60
_SILENT_SECONDS = 10
# Nothing is installed into this environment, and errors are wanted even from a quiet pip.
_FIXED = {"user": "0", "require-virtualenv": "0", "root-user-action": "ignore", "quiet": "0"}
_FIXED |= {"disable-pip-version-check": "1", "no-input": "1", "check-build-dependencies": "0"}
# This starts pip as `-m` does, but first sets a variable that is for its children alone.
_WITH_PATH = (
    "import os, runpy, sys; os.environ['PYTHONPATH'] = sys.argv.pop(1); "
    "runpy.run_module('pip', run_name='__main__', alter_sys=True)"
)


class PipError(CommandError):
    """pip or a build backend failed. `log` is all that it printed."""

    def __init__(self, purpose: str, log: str) -> None:
        tail = "\n".join(log.strip().splitlines()[-_LINES_SHOWN:])
        super().__init__(f"cannot {purpose}; it ended with:\n{tail}")
        self.log = log


class Pip:
    """pip, with a scratch folder that outlives its runs."""

    def __init__(self, scratch: Path, verbose: bool) -> None:
        self.scratch, self._verbose = scratch, verbose

    def new_folder(self) -> Path:
        """An empty folder in the scratch folder."""
        return Path(tempfile.mkdtemp(dir=self.scratch))

    @functools.cached_property
    def settings(self) -> dict[str, str]:
        """What pip's files and variables set for `pip install`. It may hold passwords."""
        pairs = [line.partition("=") for line in self.ask(["config", "list"], {}).splitlines()]
        return {
            name.removeprefix(section): ast.literal_eval(value)
            for section in ("global.", "install.", ":env:.")
            for name, _, value in pairs
            if name.startswith(section) and value != "''"
        }

    def ask(self, arguments: list[str], settings: Mapping[str, str] | None = None) -> str:
        """What a command of pip's prints as its answer."""
        command = [sys.executable, "-P", "-m", "pip", *arguments]
        variables = self._environment(
            {**(self.settings if settings is None else settings), **_FIXED}
        )
        done = subprocess.run(command, env=variables, stdin=subprocess.DEVNULL, capture_output=True)
        if done.returncode:
            raise PipError(f"run `pip {arguments[0]}`", os.fsdecode(done.stdout + done.stderr))
        return os.fsdecode(done.stdout)

    def _environment(self, settings: Mapping[str, str]) -> dict[str, str]:
        """The bridge stays off in pip and in build tools, even under `cagelink run`."""
        named = {f"PIP_{name.upper().replace('-', '_')}": value for name, value in settings.items()}
        return os.environ | named | {"CAGELINK_ENABLE": "", "TMPDIR": str(self.scratch)}

    def run(
        self,
        arguments: list[str],
        purpose: str,
        environment: Mapping[str, str] | None = None,
        children_path: Path | None = None,
    ) -> str:
        """Runs any command of pip's with the settings of `pip install`, and returns its output."""
        start = ["-c", _WITH_PATH, str(children_path)] if children_path else ["-m", "pip"]
        variables = self._environment(self.settings) | dict(environment or {})
        return self.watch([sys.executable, "-P", *start, *arguments], purpose, variables)

    def watch(
        self,
        command: Sequence[str],
        purpose: str,
        environment: Mapping[str, str],
        on_tick: Callable[[], bool] = lambda: False,
        cwd: str | None = None,
    ) -> str:
        """Runs a command, and returns what it printed.

        `on_tick` is called now and then, and returns whether it has told the user anything.
        """
        path, latest = self.new_folder() / "log", ""
        began = spoke = time.monotonic()
        with path.open("wb") as output, path.open(errors="replace") as reader:
            process = subprocess.Popen(
                command,
                cwd=cwd,
                env=self._environment(_FIXED) | dict(environment),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
            with process, ExitStack() as at_end:
                at_end.callback(process.terminate)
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
