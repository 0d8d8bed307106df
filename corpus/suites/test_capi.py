"""Lays out CPython's `test` package, with a conftest.py by which pytest finds all of test_capi."""

import os
import shutil
from pathlib import Path

CONFTEST = """
import inspect
import unittest


def pytest_pycollect_makeitem(obj):
    '''Some classes take a C function for a test, and pytest collects only those of Python.'''
    if isinstance(obj, type) and issubclass(obj, unittest.TestCase):
        for name, test in inspect.getmembers(obj, inspect.isbuiltin):
            if name.startswith("test"):
                setattr(obj, name, (lambda test: lambda self: test() and None)(test))
"""

shutil.copytree(Path(os.environ["CORPUS_SOURCES"], "Lib", "test"), "test")
Path("conftest.py").write_text(CONFTEST)
