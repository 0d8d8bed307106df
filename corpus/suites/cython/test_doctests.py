"""Runs each doctest of the sample as one test."""

import doctest
import importlib

import pytest
from cython_sample import NAMES


def _found():
    for name in NAMES:
        try:
            tests = doctest.DocTestFinder().find(importlib.import_module(name))
        except Exception as error:
            yield pytest.param(error, id=name)
        else:
            yield from (pytest.param(test, id=test.name) for test in tests if test.examples)


@pytest.mark.parametrize("test", list(_found()))
def test_run(test):
    if isinstance(test, Exception):
        raise test
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0
