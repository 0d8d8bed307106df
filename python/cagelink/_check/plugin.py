"""The pytest hooks that exist only under the checker."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

from . import failing, find
from .config import Config
from .faults import Fault, merge, render, write_json

_KEY = "cagelink_faults"


class Checker:
    """Fails each test with its faults. Under xdist they reach the controller on the reports."""

    NAME = "cagelink-checker"

    def __init__(self, settings: Config, json: str | None, fail_allocations: bool) -> None:
        self._settings = settings
        self._json = json or settings.json
        self._fails_allocations = fail_allocations or settings.fail_allocations
        self._in_tests: list[Fault] = []
        self._outside_tests: list[Fault] = []
        self._of_reruns: list[Fault] = []
        self._is_rerunning = False

    def _reportable(self, faults: list[Fault], test: str | None = None) -> list[Fault]:
        for fault in faults:
            fault.tests = [test] if test else []
        return [fault for fault in faults if not self._settings.suppresses(fault)]

    def pytest_collection_finish(self) -> None:
        self._outside_tests += self._reportable(find())

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> None:
        def rerun() -> None:
            self._is_rerunning = True
            # With the parent as the next item, only the test's own fixtures are torn down.
            runtestprotocol(item, log=False, nextitem=item.parent)  # type: ignore[arg-type]

        if self._fails_allocations:
            self._of_reruns = failing.in_forks(rerun)[1]

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, None]:
        report: pytest.TestReport = (yield).get_result()
        if self._is_rerunning or report.when == "setup":
            return
        faults = self._reportable(find(thorough=False) + self._of_reruns, item.nodeid)
        self._of_reruns = []
        if not faults:
            return
        setattr(report, _KEY, [fault.as_json() for fault in faults])
        text = "\n\n".join(map(str, faults))
        if report.failed:
            report.sections.append(("cagelink", text))
        else:
            report.outcome, report.longrepr = "failed", text
            vars(report).pop("wasxfail", None)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._in_tests += map(Fault.of_json, getattr(report, _KEY, []))

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: object) -> None:
        self._outside_tests += map(Fault.of_json, getattr(node, "workeroutput", {}).get(_KEY, []))

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        import gc

        gc.collect()
        self._outside_tests += self._reportable(find())
        if (output := getattr(session.config, "workeroutput", None)) is not None:
            output[_KEY] = [fault.as_json() for fault in self._outside_tests]
            return
        if self._outside_tests and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
        if self._json:
            write_json(self._json, merge(self._in_tests + self._outside_tests))

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        faults = merge(self._in_tests + self._outside_tests)
        terminalreporter.section("cagelink", red=bool(faults))
        terminalreporter.write_line(render(faults))
