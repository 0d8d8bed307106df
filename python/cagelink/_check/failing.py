"""Running something again and again, with each allocating API call failing in turn.

Each run has a process of its own, since C that ignores a failure crashes.
"""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import os
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Callable

from .._base import host, variables
from . import process, records
from .config import Config
from .faults import Fault, merge
from .runs import Findings, Run
from .verdict import Verdict

_SECONDS_A_RUN = 120

# Given how many calls succeed, the path of the note and where to report, returns the exit status.
Attempt = Callable[[int, str, Run], int]


def _in_turn(attempt: Attempt, settings: Config) -> tuple[list[Fault], list[Fault]]:
    """The faults of a run in which nothing fails, and the further ones that failures bring."""
    found: list[Fault] = []
    settings = Config(settings.root, {"set-up-leaks": settings["set-up-leaks"]})
    for successes in itertools.count():
        run = Run.create(settings, is_nested=False)
        try:
            note = os.path.join(run.folder, "note")
            status = attempt(successes, note, run)
            faults = Findings.of(run.entries()).faults
            if not os.path.exists(note):
                break
            with open(note, "rb") as file:
                found += _after_failure(os.fsdecode(file.read()), faults, status)
        finally:
            run.remove()
    usual = {fault.key for fault in faults}
    return merge(faults), merge(fault for fault in found if fault.key not in usual)


def _after_failure(note: str, faults: list[Fault], status: int) -> list[Fault]:
    api, offset, library = note.split("\n", 2)
    failed = records.step_at("after a failure", api, (library, int(offset)))
    found = [dataclasses.replace(f, failed_allocation=failed) for f in faults if f.kind != "crash"]
    if status < 0:
        # The line to mend is the one that ignored the failure.
        step = dataclasses.replace(failed, what=f"{signal.Signals(-status).name} after a failure")
        crash = next((fault for fault in faults if fault.kind == "crash"), Fault("crash", []))
        found.append(dataclasses.replace(crash, steps=[step, *crash.steps[:1]]))
    return found


def in_forks(action: Callable[[], object]) -> tuple[list[Fault], list[Fault]]:
    """`_in_turn` for a function, which leaves this process as it was."""

    def attempt(successes: int, note: str, run: Run) -> int:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # About other threads.
            child = os.fork()
        if child == 0:
            try:
                _run_child(action, successes, note, run)
            finally:
                os._exit(0)
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    return _in_turn(attempt, process.set_aside().run.settings)


def _run_child(action: Callable[[], object], successes: int, note: str, run: Run) -> None:
    import faulthandler
    import resource

    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(_SECONDS_A_RUN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.dup2(os.memfd_create("errors"), 2)  # The report of an abort quotes its last line.
    part = process.join(run)
    process.find()  # These are the parent's to report.
    host.native().fail_allocation(successes, note)
    with contextlib.suppress(BaseException):
        action()
    host.native().stop_failing()
    run.log_faults(process.find())
    part.has_ended = True


def run_program(command: list[str], run: Run) -> int:
    """Runs a Python once as usual and then in turn, gives the verdict, and returns the status."""

    def attempt(successes: int, note: str, own: Run) -> int:
        plan = {variables.FAIL_AT: f"{successes}:{note}", variables.RUN: own.name}
        quiet = subprocess.DEVNULL
        try:
            with tempfile.TemporaryFile() as errors:
                return subprocess.call(
                    command,
                    env=os.environ | plan,
                    stdin=quiet,
                    stdout=quiet,
                    stderr=errors,
                    timeout=_SECONDS_A_RUN,
                )
        except subprocess.TimeoutExpired:
            return -signal.SIGALRM

    os.environ[variables.QUIET] = "1"
    status = subprocess.call(command)
    run.log_faults(_in_turn(attempt, run.settings)[1])
    verdict = Verdict(run, run.entries())
    verdict.publish()
    return (128 - status if status < 0 else status) or int(verdict.fails)
