"""Runs as Python starts under `cagelink run`, from `cagelink_run.pth` or `_site/`."""

import atexit
import os
import sys

from . import _importer, _settings, stats


def _is_stats_process() -> bool:
    return os.environ.get("CAGELINK_STATS_PID") == str(os.getpid())


def _print_stats() -> None:
    if _is_stats_process():  # A forked child inherits this function.
        numbers = {name: value for name, value in stats().items() if not isinstance(value, list)}
        lines = [f"  {name}: {value}\n" for name, value in numbers.items()]
        lines += [f"{line}\n" for line in _importer.summary(_importer.views())]
        print("cagelink stats:\n", *lines, sep="", end="", file=sys.stderr)


_importer.enable()
# The owner of a checked run gives its verdict even if no module ever loads.
if os.environ.get(_settings.RUN, "").startswith(f"{os.getpid()}:"):
    from ._check import process

    process.join()
if _is_stats_process():
    atexit.register(_print_stats)
