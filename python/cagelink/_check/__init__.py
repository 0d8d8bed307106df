"""The reference checker: turning it on, and reporting at exit what nobody has asked for."""

from __future__ import annotations

import atexit
import os
import sys
from pathlib import Path

from .. import _host
from . import config
from .faults import Fault, merge, render, write_json

# Found, but not yet handed to anyone.
_pending: list[Fault] = []


def start() -> None:
    """Turns the checker on. `RuntimeError` if the bridge already runs without it."""
    native = _host.native()
    if native.checking():
        return
    settings = config.load(Path.cwd())
    native.start_checker(settings.reports_set_up_leaks)
    # These are meant for one process, and not for its children.
    json = os.environ.pop("CAGELINK_CHECK_JSON", None)
    if plan := os.environ.pop("CAGELINK_FAIL_AT", None):
        successes, _, note = plan.partition(":")
        native.fail_allocation(int(successes), note)
    atexit.register(_report_at_exit, os.getpid(), settings, json)


def set_aside(*, thorough: bool = True) -> None:
    """Searches now, and keeps what is found for the next `find`."""
    native = _host.native()
    if not native.checking():
        raise RuntimeError(
            "the checker is off; use `cagelink run --check` or `pytest --cagelink-check`"
        )
    _pending.extend(map(Fault.of_native, native.find_faults(thorough)))


def find(*, thorough: bool = True) -> list[Fault]:
    """Collects, searches for leaks, and returns the faults that no earlier call did.

    Unless `thorough`, a large heap is collected only now and then.
    """
    set_aside(thorough=thorough)
    found = merge(_pending)
    _pending.clear()
    return found


def _report_at_exit(process: int, settings: config.Config, json: str | None) -> None:
    if process != os.getpid():
        return
    import gc

    _host.native().stop_failing()
    set_aside()
    gc.collect()
    faults = [fault for fault in find() if not settings.suppresses(fault)]
    if faults:
        _host.native().override_success(1)
        if sys.stdout and not sys.stdout.closed:
            sys.stdout.flush()
        os.write(2, f"{render(faults)}\n".encode(errors="backslashreplace"))
    if json:
        write_json(json, faults)
