"""Runs programs in a pair of worker processes, and reports the seeds on which they differ."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile

import support

from .compare import compare
from .shrink import shrink

# The last is prompt freeing for C that changes counts unseen.
FREE_MODES = ("deferred", "prompt", "silent")
PROGRAMS_PER_WORKER = 200


class Worker:
    """Runs programs in a child process, which is replaced when it ends."""

    def __init__(self, env, *build):
        self.env, self.build, self.process = os.environ | {"PYTHONHASHSEED": "0"} | env, build, None

    def _start(self):
        self.resources, self.served, self.offset = contextlib.ExitStack(), 0, 0
        self.log = self.resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self.errors = self.resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self.replies, reply = os.pipe()
        self.resources.callback(os.close, self.replies)
        self.process = subprocess.Popen(
            [sys.executable, "-m", "differential.worker", str(reply), *self.build],
            cwd=support.TESTS,
            env=self.env,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=self.log,
            stderr=self.errors,
            pass_fds=[reply],
        )
        self.resources.enter_context(self.process)
        os.close(reply)

    def stop(self):
        if self.process:
            self.process.kill()
            self.resources.close()
            self.process = None

    def run(self, program):
        """The lines of the program's log."""
        if not self.process:
            self._start()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.write(json.dumps(program.encode()).encode() + b"\n")
        finished = os.read(self.replies, 1)
        size = os.fstat(self.log.fileno()).st_size
        written = os.pread(self.log.fileno(), size - self.offset, self.offset)
        log = [line for line in written.decode(errors="replace").split("\n") if line]
        self.offset, self.served = size, self.served + 1
        if not finished and (status := self.process.wait()):
            self.errors.seek(0)
            said = self.errors.read().decode(errors="replace")
            log.append(f"crash with status {status} {said[-500:]}")
        if not finished or self.served == PROGRAMS_PER_WORKER:
            self.stop()
        return log


def cpython_worker(env=None):
    return Worker(env or {}, support.build_for_cpython(support.source_of("steps")))


def bridge_worker(collector, free, *, stress=False, verify=False):
    free, build = ("prompt", [free]) if free == "silent" else (free, [])
    settings = {"COLLECTOR": collector, "FREE": free, "STRESS": int(stress), "VERIFY": int(verify)}
    return Worker({f"CAGELINK_{name}": str(value) for name, value in settings.items()}, *build)


class Trial:
    """Compares a worker with plain CPython. With `prompt`, the order of deaths counts."""

    def __init__(self, subject, *, prompt):
        self.reference, self.subject, self.prompt = cpython_worker(), subject, prompt

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.reference.stop()
        self.subject.stop()

    def difference(self, program):
        logs = self.reference.run(program), self.subject.run(program)
        return compare(program, *logs, prompt=self.prompt)

    def differences(self, programs):
        """The seed and the `Difference` of each (seed, program) that differs."""
        for seed, program in programs:
            if found := self.difference(program):
                self.subject.stop()  # What went wrong must not reach the next program.
                yield seed, found

    def report(self, seed, found):
        """Describes the smallest form of `found` that also differs in a new process."""
        for candidate in shrink(found, self.difference), found:
            self.subject.stop()
            if again := self.difference(candidate.program):
                self.subject.stop()
                return f"seed {seed}: {again.symptom}\n{again}"
        return f"seed {seed}: {found.symptom}, but not in a new process\n{found}"
