"""Builds the modules of pybind11's own tests, from its sources in $CORPUS_SOURCES."""

import os
import sys
from pathlib import Path

from setuptools import Extension, setup

ROOT = Path(os.environ["CORPUS_SOURCES"])
TESTS = ROOT / "tests"
# These need Eigen, NumPy or subinterpreters.
LEFT_OUT = ("test_eigen", "test_numpy", "eigen_", "mod_")

sys.path.insert(0, str(ROOT))
from pybind11.setup_helpers import ParallelCompile  # noqa: E402


def module(name: str, sources: list[Path]) -> Extension:
    flags = ["-std=c++17", "-fvisibility=hidden", "-O0", "-UNDEBUG"]
    flags += ["-fno-exceptions"] * (name == "exo_planet_c_api")
    return Extension(
        name, list(map(str, sources)), [str(ROOT / "include")], extra_compile_args=flags
    )


files = [file for file in sorted(TESTS.glob("*.cpp")) if not file.name.startswith(LEFT_OUT)]
parts = [file for file in files if file.name.startswith(("test_", "pybind11_tests"))]
others = [module(file.stem, [file]) for file in files if file not in parts]
ParallelCompile("CORPUS_BUILD_JOBS").install()
setup(ext_modules=[*others, module("pybind11_tests", parts)], py_modules=[])
