"""The program that reports a crash. The native checker starts it from a copy of the dead process.

Its input is a line from `arrange`, a record for each fault that was not yet handed over, and last
the record of the crash. That is `null` if Python has only shut down, and had faults as it did.
"""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence

from .._base import host, paths
from . import records, verdict
from .faults import Fault, in_current_test
from .runs import Findings, Run

_START = f"import sys; sys.path.append(sys.argv[1]); from {__name__} import main; main()"


def arrange(
    run: Run,
    stream: int,
    is_quiet: bool,
    pending: Sequence[Fault],
    told: int,
    snapshot: dict[str, str] | None = None,
) -> None:
    """Has a crash reported to `run` and on `stream`. `told` calls into C are already logged.

    A run that is about to be removed comes with its `snapshot`.
    """
    command = [sys.executable, "-S", "-P", "-c", _START, os.path.dirname(paths.PACKAGE)]
    preface = {
        "run": run.name,
        "is_owner": run.is_mine,
        "is_quiet": is_quiet,
        "pending": [fault.as_json() for fault in pending],
        "told": told,
        "snapshot": snapshot,
    }
    host.native().on_crash([os.fsencode(word) for word in command], stream, json.dumps(preface))


def main() -> None:
    """Logs the faults. If the process was the run's owner, this gives the verdict in its place."""
    first, *found, last = sys.stdin.buffer.read().decode(errors="replace").split("\n")[:-1]
    preface, record = json.loads(first), json.loads(last)
    faults = records.faults_of((each, ()) for each in [*found, *[last] * bool(record)])
    faults = [*map(Fault.of_json, preface["pending"]), *in_current_test(faults)]
    run = Run.restored(preface["snapshot"]) or Run.named(preface["run"])
    if not run:
        return verdict.emit(2, "\n\n".join(map(str, faults))) if record else None
    if not record:
        told = {fault.key for fault in Findings.of(run.entries()).faults}
        faults = [fault for fault in faults if fault.key not in told]
    calls = record["calls"] - preface["told"] if record else 0
    run.log({"faults": [fault.as_json() for fault in faults], "calls": calls})
    fails = not preface["is_quiet"] and bool(record or verdict.failing(run, faults))
    if fails:
        verdict.emit(2, "")
        if preface["is_owner"]:
            verdict.Verdict(run, run.entries(), needs_module=False).publish()
        else:
            verdict.tell_own(run, faults)
    if preface["is_owner"]:
        run.remove()
    sys.exit(int(fails))
