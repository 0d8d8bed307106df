"""`cagelink run`: becomes a Python in which `_runtime.startup` turns the bridge on.

Each import here is paid for twice, so a plain run makes few.
"""

from __future__ import annotations

import os
import site
import sys

from .._base import host, paths, variables
from .._base.errors import CommandError, say
from .._store import contents

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, NoReturn

_HOOK_FILE = "cagelink_run.pth"


def _is_hooked() -> bool:
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    return any(os.path.exists(os.path.join(f, _HOOK_FILE)) for f in folders if f in sys.path)


def turn_on_for_children() -> None:
    """Makes every Python started from now on enable the bridge before it runs anything."""
    os.environ["CAGELINK_ENABLE"] = "1"
    if _is_hooked():
        return
    # cagelink is not in site-packages, so its `.pth` file is not read.
    fallback, path = os.path.join(paths.PACKAGE, "_runtime", "site"), os.environ.get("PYTHONPATH")
    if fallback not in (path or "").split(os.pathsep):
        os.environ["PYTHONPATH"] = os.pathsep.join([fallback, path] if path else [fallback])


def preload_sanitizer(is_checked: bool) -> bool:
    """Has every Python started from now on load the sanitizer that a build needs, if one does.

    Returns whether this process lacks it.
    """
    named: list[str] = []
    for path in (path for folder in contents.current() for path in folder.preloads):
        if os.path.isfile(path):
            with open(path) as file:
                named += file.read().splitlines()
    loaded = os.environ.get("LD_PRELOAD", "").replace(":", " ").split()
    missing = [name for name in dict.fromkeys(named) if name not in loaded]
    if not missing:
        return False
    if gone := next((name for name in missing if not os.path.isfile(name)), None):
        raise ValueError(f"a build needs the sanitizer's {gone}, which is gone; install it again")
    # The checker finds leaks and reports crashes, and goes on after a bad access.
    options = "detect_leaks=0:allocator_may_return_null=1:detect_stack_use_after_return=1"
    options += ":halt_on_error=0:handle_segv=0:handle_sigbus=0:handle_sigfpe=0" * is_checked
    os.environ["ASAN_OPTIONS"] = f"{options}:{os.environ.get('ASAN_OPTIONS', '')}"
    os.environ["LD_PRELOAD"] = " ".join([*missing, *loaded])
    # Then neither the host nor the bridge keeps small blocks in pools.
    os.environ["PYTHONMALLOC"] = "malloc"
    return True


def _ignores_the_bridge(python_args: list[str]) -> str | None:
    """The option of Python's, if any, by which it would skip the hook that turns the bridge on."""
    import re

    unfit = "S" if _is_hooked() else "SEI"
    words = iter(python_args)
    for word in words:
        if not (letters := re.match(r"-([^-cmWX]*)([cmWX]?)", word)) or word in ("-", "--"):
            break
        if found := next((letter for letter in letters[1] if letter in unfit), None):
            return f"-{found}"
        if letters[2] in ("c", "m"):
            break
        if (letters[2] and letters.end() == len(word)) or word == "--check-hash-based-pycs":
            next(words, None)
    return None


def _prepare_check(flags: dict[str, object]) -> None:
    """Starts a checked run."""
    from pathlib import Path

    from .._check import config, runs, verdict

    settings = config.load(Path.cwd()).with_flags(flags)
    os.environ.update(settings.environment | {"CAGELINK_CHECK": "1"})
    _check_environment()
    run = runs.Run.create(settings)
    try:
        verdict.begin(settings)
        os.environ[variables.RUN] = run.name
    except BaseException:
        run.remove()
        raise


def _prepare_plain(python_args: list[str]) -> None:
    """Of the project's settings, a run without the checker follows only `free`."""
    ours = ("--check", "--fail-allocations", "--hunt")
    if late := next((word for word in python_args[1:] if word in ours), None):
        _warn(
            f"{late} comes after the program's name, so it goes to the program, and this run is "
            f"not checked; write `cagelink run {late} ...`"
        )
    if not paths.project_file(os.getcwd()):
        return
    from pathlib import Path

    from .._check import config

    if keys := config.keys_in(Path.cwd()):
        try:
            chosen = config.load(Path.cwd()).environment
        except ValueError as error:
            if "free" in keys and "CAGELINK_FREE" not in os.environ:
                raise
            return _warn(str(error))
        os.environ.update({n: v for n, v in chosen.items() if n == "CAGELINK_FREE"})


def _warn(message: str) -> None:
    say(f"warning: {message}")


def _check_environment() -> None:
    variables.from_environment()
    variables.frees_promptly()


def run(options: dict[str, Any], python_args: list[str]) -> NoReturn:
    """Replaces this process with `python PYTHON_ARGS`, so signals and exit codes are Python's."""
    host.check_host()
    period = options.get("stress_every")
    settings = {
        "CAGELINK_STRESS": 1 if options.get("stress") and period is None else period,
        "CAGELINK_COLLECTOR": options.get("collector"),
        "CAGELINK_FREE": options.get("free"),
        "CAGELINK_HEAP_LIMIT": options.get("heap_limit"),
        "CAGELINK_VERIFY": 1 if options.get("verify") else None,
        "CAGELINK_STATS_PID": os.getpid() if options.get("stats") else None,
    }
    os.environ.update({name: str(value) for name, value in settings.items() if value is not None})
    turn_on_for_children()
    try:
        given = {name: options.get(name.replace("-", "_")) for name in variables.CHECK_FLAGS}
        flags = {name: value for name, value in given.items() if value}
        # Within a checked run, this is only another of its processes.
        is_asked = variables.is_on("CAGELINK_CHECK") and variables.RUN not in os.environ
        preload_sanitizer(bool(options.get("check") or flags) or variables.is_on("CAGELINK_CHECK"))
        if options.get("check") or flags or is_asked:
            if option := _ignores_the_bridge(python_args):
                raise ValueError(f"Python's {option} would leave the bridge off, and check nothing")
            _prepare_check(flags)
        else:
            _prepare_plain(python_args)
            _check_environment()
    except ValueError as error:
        raise CommandError(error) from None
    os.execv(sys.executable, [sys.executable, *python_args])
