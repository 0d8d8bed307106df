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
import sys
import tempfile
import warnings
from collections.abc import Callable

from .. import _host
from . import find, set_aside
from .faults import Fault, Step, merge, read_json, render, write_json

_SECONDS_A_RUN = 120

# Given how many calls succeed and the paths of the note and the report, returns the exit status.
Attempt = Callable[[int, str, str], int]


def _in_turn(attempt: Attempt) -> tuple[list[Fault], list[Fault]]:
    """The faults of a run in which nothing fails, and the further ones that failures bring."""
    found: list[Fault] = []
    with tempfile.TemporaryDirectory(prefix="cagelink-") as folder:
        for successes in itertools.count():
            note, report = (os.path.join(folder, f"{successes}.{end}") for end in ("note", "json"))
            status = attempt(successes, note, report)
            faults = read_json(report)
            if not os.path.exists(note):
                break
            with open(note, "rb") as file:
                api, offset, library = os.fsdecode(file.read()).split("\n", 2)
            failed = Step.at("after a failure", api, library, int(offset))
            found += [dataclasses.replace(fault, failed_allocation=failed) for fault in faults]
            if status < 0:
                step = dataclasses.replace(
                    failed, what=f"{signal.Signals(-status).name} after a failure"
                )
                found.append(Fault("crash", [step]))
    usual = {fault.key for fault in faults}
    return faults, merge(fault for fault in found if fault.key not in usual)


def in_forks(action: Callable[[], object]) -> tuple[list[Fault], list[Fault]]:
    """`_in_turn` for a function, which leaves this process as it was."""

    def attempt(successes: int, note: str, report: str) -> int:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # About other threads.
            child = os.fork()
        if child == 0:
            try:
                _run_child(action, successes, note, report)
            finally:
                os._exit(0)
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    set_aside()
    return _in_turn(attempt)


def _run_child(action: Callable[[], object], successes: int, note: str, report: str) -> None:
    import faulthandler
    import resource

    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(_SECONDS_A_RUN)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    find()  # These are the parent's to report.
    _host.native().fail_allocation(successes, note)
    with contextlib.suppress(BaseException):
        action()
    _host.native().stop_failing()
    write_json(report, find())


def run_program(command: list[str], suppresses: Callable[[Fault], bool], json: str | None) -> int:
    """Runs a Python once as usual and then in turn, prints the faults, and returns the status."""

    def attempt(successes: int, note: str, report: str) -> int:
        plan = {"CAGELINK_FAIL_AT": f"{successes}:{note}", "CAGELINK_CHECK_JSON": report}
        quiet = subprocess.DEVNULL
        try:
            return subprocess.call(
                command,
                env=os.environ | plan,
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
                timeout=_SECONDS_A_RUN,
            )
        except subprocess.TimeoutExpired:
            return -signal.SIGALRM

    status = subprocess.call(command)
    usual, further = _in_turn(attempt)
    further = [fault for fault in further if not suppresses(fault)]
    if further:
        print(f"\nWith allocations failing:\n\n{render(further)}", file=sys.stderr)
    if json:
        write_json(json, usual + further)
    return (128 - status if status < 0 else status) or int(bool(further))
