"""Builds a sample of Cython's tests/run, from its sources in $CORPUS_SOURCES.

The sample is every fifth `.pyx` file, in the order of their names, among those that have doctests
and need only a C compiler.
"""

import os
import re
import shutil
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension, setup

ROOT = Path(os.environ["CORPUS_SOURCES"], "tests")
EVERY = int(os.environ.get("CORPUS_CYTHON_EVERY", "5"))
NEEDS_MORE = re.compile(
    r"^#\s*(tag:.*(?<![\w-])(cpp|numpy|openmp|trace|pstats|pythran)|distutils:)", re.M
)


def is_eligible(file: Path) -> bool:
    text = file.read_text("latin-1")
    return ">>> " in text and not NEEDS_MORE.search(text) and file.stem not in known_bugs


known_bugs = set(re.findall(r"^(?:run\.)?(\w+)", (ROOT / "bugs.txt").read_text(), re.M))
shutil.copytree(ROOT / "run", "run", dirs_exist_ok=True)
sample = list(filter(is_eligible, sorted(Path("run").glob("*.pyx"))))[::EVERY]
Path("cython_sample.py").write_text(f"NAMES = {[file.stem for file in sample]}\n")
# As Cython's own runner sets them.
Options.error_on_unknown_names = False
directives = {"language_level": 2}
modules = [Extension(f.stem, [str(f)], ["run"], extra_compile_args=["-O0", "-w"]) for f in sample]
jobs = int(os.environ.get("CORPUS_BUILD_JOBS", os.cpu_count()))
setup(
    ext_modules=cythonize(
        modules, include_path=["run"], compiler_directives=directives, nthreads=jobs
    ),
    py_modules=["cython_sample", "test_doctests"],
    options={"build_ext": {"parallel": jobs}},
)
