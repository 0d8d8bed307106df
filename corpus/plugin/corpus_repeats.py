"""A pytest plugin that looks for leaks in the usual way of a debug build, to compare its cost.

As under `python -m test -R 3:3`, each test runs six more times, with a collection and a reading of
the total count after each.
"""

import gc
import sys

import pytest
from _pytest.runner import runtestprotocol

_RUNS, _JUDGED = 6, 3


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item: pytest.Item, nextitem: pytest.Item | None) -> None:
    totals = []
    for _ in range(_RUNS):
        runtestprotocol(item, log=False, nextitem=nextitem)
        gc.collect()
        totals.append(vars(sys)["gettotalrefcount"]())
    item.user_properties.append(("references gained", totals[-1] - totals[-1 - _JUDGED]))
