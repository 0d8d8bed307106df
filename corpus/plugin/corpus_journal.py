"""A pytest plugin that writes each test's outcome down at once, so that a crash loses none.

A later run with the same journal goes on after the last test that started.
"""

import faulthandler
import json
import os
from pathlib import Path

import pytest

# Taken out of the environment, so that a pytest started by a test keeps no journal.
_JOURNAL = Path(os.environ.pop("CORPUS_JOURNAL"))
_TIMEOUT = float(os.environ.pop("CORPUS_TEST_TIMEOUT"))
_STDERR = os.dup(2)  # pytest is about to capture the original.
_earlier = {json.loads(line)[0] for line in _JOURNAL.read_text().splitlines()}


def _write(test: str, outcome: str) -> None:
    with open(_JOURNAL, "a") as journal:
        journal.write(json.dumps([test, outcome]) + "\n")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    items[:] = [item for item in items if item.nodeid not in _earlier]


def pytest_collectreport(report: pytest.CollectReport) -> None:
    if not report.passed:
        _write(report.nodeid, report.outcome)


def pytest_runtest_logstart(nodeid: str) -> None:
    _write(nodeid, "started")
    faulthandler.dump_traceback_later(_TIMEOUT, exit=True, file=_STDERR)


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    if report.when == "call" or not report.passed:
        _write(report.nodeid, report.outcome)


def pytest_runtest_logfinish(nodeid: str) -> None:
    faulthandler.cancel_dump_traceback_later()
    _write(nodeid, "finished")
