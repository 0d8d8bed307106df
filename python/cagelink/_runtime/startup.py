"""Runs as Python starts under `cagelink run`, from `cagelink_run.pth` or `site/`."""

import atexit
import os
import site
import sys

from .._base import variables
from . import bridge, finders, loaders


def _is_main_interpreter() -> bool:
    """Only that one may try to handle a signal. Nothing can handle this one."""
    import _signal  # type: ignore[import-not-found]

    try:
        _signal.signal(_signal.SIGKILL, _signal.SIG_DFL)
    except (OSError, ValueError) as error:
        return isinstance(error, OSError)
    return True


def _is_stats_process() -> bool:
    return os.environ.get("CAGELINK_STATS_PID") == str(os.getpid())


def _print_stats() -> None:
    if _is_stats_process():  # A forked child inherits this function.
        stats = bridge.running().stats()
        numbers = {name: value for name, value in stats.items() if not isinstance(value, list)}
        lines = [f"  {name}: {value}\n" for name, value in numbers.items()]
        lines += [f"{line}\n" for line in loaders.summary(loaders.views())]
        print("cagelink stats:\n", *lines, sep="", end="", file=sys.stderr)


def _lead_after(step: str) -> None:
    """An editable install puts its own finder first, from a later `.pth` file or in this step."""
    plain = getattr(site, step)

    def then_lead() -> None:
        plain()
        finders.take_the_lead()

    setattr(site, step, then_lead)


finders.enable()
_lead_after("execsitecustomize")
_lead_after("execusercustomize")
# The owner of a checked run gives its verdict even if no module ever loads.
if os.environ.get(variables.RUN, "").startswith(f"{os.getpid()}:") and _is_main_interpreter():
    from .._check import process

    process.join()
if _is_stats_process() and _is_main_interpreter():
    atexit.register(_print_stats)
