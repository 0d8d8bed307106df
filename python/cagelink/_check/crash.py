"""The program that reports a crash. The native checker starts it from a copy of the dead process.

Its input is a line from `arrange`, a record for each fault that was not yet handed over, and last
the record of the crash.
"""

from __future__ import annotations

import json
import os
import signal
import sys
from collections.abc import Sequence

from .._base import host, paths
from . import records, verdict
from .faults import Fault, in_current_test
from .runs import Run

_START = f"import sys; sys.path.append(sys.argv[1]); from {__name__} import main; main()"
_LOWEST_ADDRESS = 1 << 16


def arrange(run: Run, stream: int, is_quiet: bool, pending: Sequence[Fault], told: int) -> None:
    """Has a crash reported to `run` and on `stream`. `told` calls into C are already logged."""
    command = [sys.executable, "-S", "-P", "-c", _START, os.path.dirname(paths.PACKAGE)]
    preface = {
        "run": run.name,
        "is_owner": run.is_mine,
        "is_quiet": is_quiet,
        "pending": [fault.as_json() for fault in pending],
        "told": told,
    }
    host.native().on_crash([os.fsencode(word) for word in command], stream, json.dumps(preface))


def main() -> None:
    """Logs the crash. If the process was the run's owner, this gives the verdict in its place."""
    first, *found, last = sys.stdin.buffer.read().decode(errors="replace").split("\n")[:-1]
    preface, record = json.loads(first), json.loads(last)
    crash = records.fault_of(last)
    crash.note = _cause(record["signal"], record.get("address"), record.get("inside"))
    faults = in_current_test([*records.faults_of((each, ()) for each in found), crash])
    faults[:0] = map(Fault.of_json, preface["pending"])
    if not (run := Run.named(preface["run"])):
        return verdict.emit(2, "\n\n".join(map(str, faults)))
    calls = record["calls"] - preface["told"]
    run.log({"faults": [fault.as_json() for fault in faults], "calls": calls})
    if not preface["is_quiet"]:
        verdict.emit(2, "")
        if preface["is_owner"]:
            verdict.Verdict(run, run.entries(), needs_module=False).publish()
        else:
            verdict.tell_own(run, faults)
    if preface["is_owner"]:
        run.remove()


def _cause(number: int, address: int | None, library: str | None) -> str:
    cause = f"{signal.Signals(number).name} ({signal.strsignal(number)})"
    if address is not None and number in (signal.SIGSEGV, signal.SIGBUS):
        through_null = ", through a null pointer" * (0 <= address < _LOWEST_ADDRESS)
        cause += f" at {address:#x}{through_null}"
    return cause + (f", in {os.path.basename(library)}" if library else "")
