"""Failing the allocations of one call, in a process of its own."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Callable

from . import process
from .config import Config
from .faults import Fault, merge
from .runs import Findings, Run


def in_fork(action: Callable[[], object]) -> list[Fault]:
    """The faults of an action, and those that failures bring. This process stays as it was."""
    settings = process.set_aside().run.settings
    own = {"set-up-leaks": settings["set-up-leaks"], "fail-allocations": True}
    run = Run.create(Config(settings.root, own), is_nested=False)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # About other threads.
            child = os.fork()
        if child == 0:
            try:
                _run_child(action, run)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        found = Findings.of(run.entries())
    finally:
        run.remove()
    process.join().run.log({"trials": found.trials, "reached": list(found.reached)})
    return merge(found.faults)


def _run_child(action: Callable[[], object], run: Run) -> None:
    import faulthandler
    import resource

    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.dup2(os.memfd_create("errors"), 2)  # The report of an abort quotes its last line.
    process.find()  # These are the parent's to report.
    process.join(run)
    with contextlib.suppress(BaseException):
        action()
