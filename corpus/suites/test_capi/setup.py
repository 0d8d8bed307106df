"""Builds `_testcapi` and `_testlimitedcapi`, from CPython's sources in $CORPUS_SOURCES."""

import os
import sysconfig
from pathlib import Path

from setuptools import Extension, setup

MODULES = Path(os.environ["CORPUS_SOURCES"], "Modules")
ABSENT = Path(__file__).resolve().parent / "absent"


def module(name: str, main: str) -> Extension:
    sources = [MODULES / main, *sorted((MODULES / name).glob("*.c"))]
    flags = ["-include", str(ABSENT / "names.h"), "-idirafter", str(ABSENT), "-UNDEBUG"]
    internal = os.path.join(sysconfig.get_path("include"), "internal")
    return Extension(name, list(map(str, sources)), [internal], extra_compile_args=flags)


both = [module("_testcapi", "_testcapimodule.c"), module("_testlimitedcapi", "_testlimitedcapi.c")]
setup(ext_modules=both, py_modules=[])
