"""This process's part in a checked run: it logs what it finds, and acts on that when it ends."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from .._base import host, variables
from . import config, crash, outside, records, verdict
from .faults import Fault, in_current_test, merge
from .runs import Entry, Run


@dataclass
class Part:
    """A quiet process leaves its faults to the owner: it neither prints them nor fails."""

    run: Run
    is_quiet: bool = False
    # Where a crash is reported.
    stream: int = 2
    # Found, but not yet handed to anyone.
    pending: list[Fault] = field(default_factory=list)
    calls_logged: int = 0
    calls_searched: int = 0
    calls_at_fork: int | None = None
    # How much of the log a verdict has covered, and whether the process must fail for it.
    judged: int | None = None
    has_failed: bool = False
    # Whether the whole process was asked to be checked, and not just a pytest session in it.
    is_asked_for: bool = True
    is_in_session: bool = False
    has_ended: bool = False

    def arrange(self) -> None:
        """Passes on a change, for the event of a crash."""
        if _is_checking():
            crash.arrange(self.run, self.stream, self.is_quiet, self.pending, self.calls_logged)
            settings, turns = self.run.settings, None if self.has_ended else self.run.turns
            is_hunt = bool(settings["hunt"] or settings["replay"])
            host.native().plan_trials(turns, is_hunt, settings.replayed)

    def log_progress(self) -> None:
        """Logs the calls into C since the last time, and what was left unchecked."""
        calls = host.native().calls_into_c() if _is_checking() else 0
        warnings = list(outside.warnings(self.run.settings.root))
        news: Entry = {"calls": calls - self.calls_logged, "warnings": warnings}
        if _is_checking():
            news["trials"] = dict(host.native().take_trials())
            news["reached"] = host.native().take_reached()
        if any(news.values()):
            self.run.log(news)
            self.calls_logged = calls
            self.arrange()


_part: Part | None = None


def _is_checking() -> bool:
    return "cagelink._native" in sys.modules and bool(host.native().checking())


def current() -> Part | None:
    """This process's part, if it has joined a run."""
    return _part


def join(run: Run | None = None) -> Part:
    """Joins `run`, or else the one in the environment. Without either, it starts its own."""
    global _part
    if _part and not run:
        return _part
    run = run or Run.named(os.environ.get(variables.RUN)) or _start_run()
    os.environ[variables.RUN] = run.name
    if _part is None:
        atexit.register(_at_exit)
        os.register_at_fork(before=_before_fork, after_in_child=_after_fork)
        os._exit = _exit
        _part = Part(run)
    if _part.run is not run:
        _part.run, _part.judged = run, None
    _part.arrange()
    return _part


def _start_run() -> Run:
    run = Run.create(config.load(Path.cwd()))
    # Only a command or pytest writes files. This may be one of many processes that a tool started.
    run.configure(run.settings.with_flags({"json": "", "sarif": "", "coverage": ""}))
    return run


def start() -> None:
    """Turns the checker on. `RuntimeError` if the bridge already runs without it."""
    native = host.native()
    if native.checking():
        return
    if native.started():
        raise RuntimeError(
            "the checker must be on before the bridge starts; use `cagelink run --check`"
        )
    part = join()
    settings = part.run.settings
    counts_immortals = sys.version_info >= (3, 12) and config.supports_3_11(settings.root)
    native.start_checker(bool(settings["set-up-leaks"]), counts_immortals)
    part.arrange()


def set_aside(*, thorough: bool = True) -> Part:
    """Searches now, and keeps what is found for the next `find`."""
    native = host.native()
    if not native.checking():
        raise RuntimeError(
            "the checker is off; use `cagelink run --check` or `pytest --cagelink-check`"
        )
    part = join()
    if found := records.faults_of(native.find_faults(thorough)):
        part.run.log_faults(fault for fault in found if fault.is_of_generator)
        part.pending = merge([*part.pending, *(f for f in found if not f.is_of_generator)])
        part.arrange()
    part.calls_searched = native.calls_into_c()
    return part


def find(*, thorough: bool = True) -> list[Fault]:
    """Collects, searches for leaks, and returns the faults that no earlier call did.

    Unless `thorough`, a large heap is collected only now and then.
    """
    part = set_aside(thorough=thorough)
    found, part.pending = part.pending, []
    if found:
        part.arrange()
    return found


def _before_fork() -> None:
    """What is found now is this process's alone to report."""
    if _part and _is_checking() and host.native().calls_into_c() != _part.calls_searched:
        set_aside(thorough=False)


def _after_fork() -> None:
    if _part:
        _part.is_quiet, _part.pending, _part.has_failed = True, [], False
        _part.calls_logged = host.native().calls_into_c() if _is_checking() else 0
        _part.calls_at_fork = _part.calls_logged if _is_checking() else None
        if _is_checking():
            host.native().take_trials()  # These are the parent's to count.
        _part.arrange()


def _end() -> bool:
    """Logs the last findings, and reports as this process should. Returns whether it must fail."""
    if _part is None or _part.has_ended:
        return False
    _part.has_ended, run, faults = True, _part.run, []
    # A forked child that called no C has nothing to add, and must not run its parent's finalizers.
    if _is_checking() and host.native().calls_into_c() != _part.calls_at_fork:
        _part.arrange()
        set_aside()
        gc.collect()
        faults = find()
    run.log_faults(faults if run.is_mine else in_current_test(faults))
    _part.log_progress()
    if not run.is_mine:
        return not _part.is_quiet and verdict.tell_own(run, faults)
    try:
        if _part.is_quiet:
            return False
        entries = run.entries()
        if _part.judged is not None:
            late = verdict.Verdict(run, entries[_part.judged :], needs_module=False)
            if not late.fails:
                return _part.has_failed
        whole = verdict.Verdict(run, entries)
        whole.publish()
        return whole.fails
    finally:
        if _is_checking() and not _part.is_quiet:
            crash.arrange(run, _part.stream, False, [], _part.calls_logged, run.snapshot())
        run.remove()


def _at_exit() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(Exception):
            stream.flush()
    fails = True
    try:
        fails = _end()
    finally:
        if fails or _is_checking():
            host.native().judge_at_exit(fails)


_plain_exit = os._exit


def _exit(status: int) -> NoReturn:
    """`os._exit` runs no exit handlers, and is how the workers of `multiprocessing` end."""
    fails, status = True, status.__index__()
    try:
        fails = _end()
    finally:
        _plain_exit(status or int(fails))


_exit.__module__ = "os"  # Where `pickle` must look for it.
