"""Runs one package's tests, and judges the outcome."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from signal import SIGKILL
from typing import Any

import prepare
from packages import HERE, Package

_MOST_RESTARTS = 25
_LEAST_SHARE = 0.98
_CHECK = """
from importlib import import_module as I
for name in {modules!r}:
    assert hasattr(I(name), "__cagelink__") == {bridged}, name + " was loaded the wrong way"
    assert I(name).__file__.endswith(".so"), name + " is not compiled"
    if {bridged}:
        print("API:", I("cagelink._native").library_api(I(name).__file__))
assert {check}, "the pure-Python fallback is in use"
# Faults are for the tests to find.
if {bridged} and I("cagelink._native").checking():
    I("cagelink").faults(), I("sys").stdout.flush(), I("os")._exit(0)
"""


@dataclass
class Result:
    """What became of a package. `outcomes` maps a test to passed, failed, skipped or crashed."""

    package: Package
    outcomes: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    seconds: float = 0
    processor_seconds: float = 0
    # Those that failed for a listed fault.
    at_fault: set[str] = field(default_factory=set)
    api: str = "-"

    def tests(self, outcome: str) -> list[str]:
        return [test for test, found in self.outcomes.items() if found == outcome]

    @property
    def expected(self) -> list[str]:
        failed = self.tests("failed")
        return [test for test in failed if test in self.at_fault or self.package.may_fail(test)]

    def read_faults(self, file: Path) -> None:
        """Compares the checker's JSON with the package's list."""
        report = json.loads(file.read_text())
        self.problems += report["errors"]
        for fault in report["faults"]:
            # Where lines tie, any of them may come first.
            steps = [step for step in fault["steps"] if step["what"] == "or taken"]
            firsts = fault["steps"][:1] or [{"file": None, "function": None}]
            names = [_name(fault["kind"], step) for step in [*firsts, *steps]]
            if set(names).isdisjoint(self.package.faults):
                self.problems.append(f"a fault that is not listed: {names[0]}")
            self.at_fault.update(fault["tests"])

    def judge(self, *, is_whole_suite: bool) -> None:
        """Adds to `problems` whatever the outcomes have that they should not."""
        unexpected = sorted(set(self.tests("failed")) - set(self.expected))
        self.problems += [f"crashed or hung: {test}" for test in self.tests("crashed")]
        self.problems += [f"failed: {test}" for test in unexpected]
        passed, baseline = len(self.tests("passed")), self.package.baseline
        if is_whole_suite and passed + len(self.expected) < _LEAST_SHARE * baseline:
            self.problems.append(
                f"{passed} passed, under {_LEAST_SHARE:.0%} of CPython's {baseline}"
            )


@dataclass(frozen=True)
class Suite:
    """A package's tests, ready to run. All that they print goes to `log`."""

    package: Package
    installation: prepare.Installation
    bridged: bool
    extra_args: list[str]
    test_timeout: float
    log: Path
    is_checked: bool = False

    def run(self) -> Result:
        result = Result(self.package)
        self.log.write_text("")
        with tempfile.TemporaryDirectory(prefix="corpus-") as name:
            folder = Path(name, "work")
            self._copy_tests(folder)
            package, started = self.package, time.monotonic()
            check = _CHECK.format(
                modules=package.modules, check=package.check, bridged=self.bridged
            )
            if status := self._python(["-c", check], folder, result, timeout=self.test_timeout):
                said = self.log.read_text(errors="replace").strip().rpartition("\n")[2]
                result.problems.append(f"its compiled code is not in use (status {status}): {said}")
                return result
            result.processor_seconds = 0
            self._pytest(folder, Path(name, "journal"), result)
            said = self.log.read_text(errors="replace")
            result.api = ", ".join(sorted(set(re.findall(r"^API: (\w+)$", said, re.M)))) or "-"
            result.seconds = time.monotonic() - started
        result.judge(is_whole_suite=not self.extra_args)
        return result

    def _copy_tests(self, folder: Path) -> None:
        folder.mkdir()
        if self.package.lay_out:
            prepare.lay_out(self.package, folder)
        for entry in self.package.copy:
            name, _, new_name = entry.partition(" -> ")
            source, copy = prepare.sources(self.package) / name, folder / (new_name or name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if source.is_dir() else shutil.copy)(source, copy)

    def _pytest(self, folder: Path, journal: Path, result: Result) -> None:
        """Runs pytest, and again after each test that takes the process down."""
        root = folder if self.package.copy or self.package.lay_out else self.installation.site
        args = ["-m", "pytest", "-pcorpus_journal", f"--rootdir={root}", "--tb=short"]
        args += ["--continue-on-collection-errors", f"-ocache_dir={journal.parent / 'cache'}"]
        site = str(self.installation.site)
        args += [
            *(arg.replace("{site}", site) for arg in self.package.pytest_args),
            *self.extra_args,
        ]
        report = self.log.with_suffix(".json").absolute()
        args += [f"--cagelink-json={report}"] * self.is_checked
        settings = {"CORPUS_JOURNAL": str(journal), "CORPUS_TEST_TIMEOUT": str(self.test_timeout)}
        journal.touch()
        for _ in range(_MOST_RESTARTS):
            crashes = len(result.tests("crashed"))
            status = self._python(args, folder, result, settings)
            result.outcomes = _read_journal(journal)
            if self.is_checked and report.exists():
                result.read_faults(report)
            if len(result.tests("crashed")) == crashes:
                # 1 means that tests failed, and 5 that none was left to run.
                if status not in (0, 1, 5):
                    result.problems.append(f"pytest ended with status {status} outside any test")
                return
        result.problems.append(f"gave up after {_MOST_RESTARTS} crashes")

    def _python(
        self,
        args: list[str],
        folder: Path,
        result: Result,
        settings: dict[str, str] | None = None,
        timeout: float | None = None,
    ) -> int:
        variables = os.environ | self.package.env | self.installation.environment | (settings or {})
        paths = [variables["PYTHONPATH"], str(HERE / "plugin")]
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        with self.log.open("a") as log:
            process = subprocess.Popen(
                [*self.installation.python, "-Xfaulthandler", *args],
                cwd=folder,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        limit = threading.Timer(timeout, os.kill, [process.pid, SIGKILL]) if timeout else None
        if limit:
            limit.start()
        # Only this way of waiting tells one child's time from another's.
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if limit:
            limit.cancel()
        result.processor_seconds += usage.ru_utime + usage.ru_stime
        return process.returncode


def _name(kind: str, step: dict[str, Any]) -> str:
    """A fault as corpus.toml lists it."""
    if step["file"]:
        return f"{kind} {os.path.basename(step['file'])}:{step['line']}"
    return f"{kind} {re.split(r'[+(]', step['function'] or '?')[0]}"


def _read_journal(journal: Path) -> dict[str, str]:
    outcomes: dict[str, str] = {}
    running = set()
    for test, event in map(json.loads, journal.read_text().splitlines()):
        if event == "started":
            running.add(test)
        elif event == "finished":
            running.discard(test)
        elif outcomes.get(test) != "failed":
            outcomes[test] = event
    return outcomes | dict.fromkeys(running, "crashed")
