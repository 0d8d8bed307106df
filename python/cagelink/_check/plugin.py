"""The pytest hooks that exist only under the checker."""

from __future__ import annotations

import gc
import os
import shlex
import signal
from collections.abc import Generator, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import pytest

from .._base import variables
from . import process
from .config import Config
from .faults import Fault, merge
from .runs import Findings, Run
from .verdict import Verdict, begin, emit

_KEY = "cagelink_faults"


@contextmanager
def _timer_paused() -> Iterator[None]:
    """The checker's work is no part of the time that a plugin such as pytest-timeout allows."""
    left = signal.setitimer(signal.ITIMER_REAL, 0)
    try:
        yield
    finally:
        if left[0]:
            signal.setitimer(signal.ITIMER_REAL, *left)


class Checker:
    """Fails each test with its faults. Under xdist they reach the controller on the reports.

    Only a session that `gives_verdict` ends the run's report; any other is a part of a larger run.
    """

    NAME = "cagelink-checker"

    def __init__(self, config: pytest.Config, settings: Config, is_asked: bool) -> None:
        """Joins the run in the environment. If flags have asked for one, it may start its own."""
        part = process.current()
        run = part.run if part else Run.named(os.environ.get(variables.RUN))
        is_inner = bool(part and part.is_in_session)
        if run and run.is_mine and not is_inner:
            table = settings if settings.table else run.settings
            run.configure(Config(table.root, table.table, run.settings.flags | settings.flags))
            part = process.join(run)
        elif run and (is_inner or not is_asked):
            part = process.join(run)
        else:
            if run and "PYTEST_XDIST_WORKER" in os.environ:
                shared = {
                    n: run.settings[n] for n in ("baseline", "fail-allocations", "hunt", "replay")
                }
                settings = Config(settings.root, settings.table | shared, settings.flags)
            part = process.join(Run.create(settings))
            part.is_asked_for = False
        self._config, self._part, self._is_inner = config, part, is_inner
        self._gives_verdict = part.run.is_mine and not is_inner
        part.is_in_session = True
        if part.stream == 2:
            # pytest captures the descriptor, and would take a crash's report down with it.
            capture = config.pluginmanager.getplugin("capturemanager")
            with capture.global_and_fixture_disabled() if capture else nullcontext():
                part.stream = os.dup(2)
        self._run, self._baseline = part.run, part.run.baseline()
        self._first_entry = part.judged or 0
        self._outside_tests: list[Fault] = []
        self._verdict: Verdict | None = None

    @property
    def _is_worker(self) -> bool:
        return hasattr(self._config, "workerinput")

    def _new(self, faults: list[Fault]) -> list[Fault]:
        reportable = [fault for fault in faults if not self._run.settings.suppresses(fault)]
        return self._baseline.split(merge(reportable))[0]

    def _find_outside_tests(self) -> None:
        self._outside_tests += (faults := process.find())
        self._run.log_faults(faults)

    def pytest_sessionstart(self) -> None:
        self._part.is_quiet |= self._is_worker
        self._part.arrange()
        if self._gives_verdict and not self._is_worker:
            try:
                begin(self._run.settings)
            except ValueError as error:
                raise pytest.UsageError(f"cagelink: {error}") from None

    def pytest_collection_finish(self) -> None:
        self._find_outside_tests()

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, None]:
        report: pytest.TestReport = (yield).get_result()
        if report.when == "setup":
            return
        with _timer_paused():
            faults = process.find(thorough=False)
        for fault in faults:
            fault.tests = [item.nodeid]
            if fault.trial:
                fault.replay = shlex.join(
                    ["pytest", f"--cagelink-replay={fault.trial}", item.nodeid]
                )
        if faults:
            setattr(report, _KEY, [fault.as_json() for fault in faults])
        if not (text := "\n\n".join(map(str, self._new(faults)))):
            return
        if report.failed:
            report.sections.append(("cagelink", text))
        else:
            report.outcome, report.longrepr = "failed", text
            vars(report).pop("wasxfail", None)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not self._is_worker:
            self._run.log({"faults": getattr(report, _KEY, [])})

    @pytest.hookimpl(optionalhook=True)
    def pytest_handlecrashitem(self, crashitem: str, report: pytest.TestReport) -> None:
        """A worker that crashed has logged why."""
        faults = [f for f in Findings.of(self._run.entries()).faults if f.tests == [crashitem]]
        report.longrepr = "\n\n".join(map(str, [report.longrepr, *self._new(faults)]))

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: object) -> None:
        for entry in getattr(node, "workeroutput", {}).get(_KEY, []):
            self._run.log(entry)

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        gc.collect()
        self._find_outside_tests()
        self._part.log_progress()
        fails = bool(self._new(self._outside_tests))
        if self._is_worker:
            if self._run.is_mine and not Run.named(self._run.outer):  # It is on another machine.
                self._config.workeroutput[_KEY] = self._run.entries()  # type: ignore[attr-defined]
            return
        if self._gives_verdict:
            fails = self._judge()
        if fails and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def _judge(self) -> bool:
        entries = self._run.entries()
        # An earlier session in this process has had its faults reported, and loaded the modules.
        earlier = [{"modules": each.get("modules", {})} for each in entries[: self._first_entry]]
        runs_tests = not self._config.getoption("collectonly", False)
        own = earlier + entries[self._first_entry :]
        self._verdict = Verdict(self._run, own, needs_module=runs_tests)
        self._verdict.write_files()
        self._part.judged = len(entries)
        return self._verdict.fails

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_terminal_summary(
        self, terminalreporter: pytest.TerminalReporter
    ) -> Generator[None, Any, None]:
        yield
        if verdict := self._verdict:
            self._verdict = None
            terminalreporter.section("cagelink", red=verdict.fails)
            for line in [*verdict.annotations(), verdict.render(terminalreporter.hasmarkup)]:
                terminalreporter.write_line(line)
            self._part.has_failed |= verdict.fails and self._part.is_asked_for
        elif not self._gives_verdict:
            for fault in self._new(self._outside_tests):
                terminalreporter.write_line(f"\n{fault}")

    def pytest_unconfigure(self) -> None:
        if verdict := self._verdict:  # pytest shows no summary.
            emit(2, "\n".join([*verdict.annotations(), verdict.render(colour=False)]))
            self._part.has_failed |= verdict.fails and self._part.is_asked_for
        if self._gives_verdict and self._part.judged is None and not self._part.is_asked_for:
            self._part.judged = 0  # No session ran, as with `--help`.
        self._part.is_in_session = self._is_inner
