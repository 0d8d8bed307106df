"""Asks an ordinary module what it offers to C."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from .._base import host

# Prints the signatures of Cython's functions, unless the module has a class or another capsule.
_ASK = """
import importlib, json, re, sys
name, sys.path[:0] = sys.argv[1], sys.argv[2:]
names = vars(importlib.import_module(name))
capsules = names["__pyx_capi__"].values()
kinds = set(map(type, capsules))
if any(type(v) in kinds or isinstance(v, type) and v.__module__ == name for v in names.values()):
    sys.exit(1)
print(json.dumps([re.search('"(.*)"', repr(capsule))[1] for capsule in capsules]))
"""


def needs_no_bridge(module: str, folders: Iterable[Path]) -> bool:
    """Whether it offers only functions that take and give no objects, as SciPy's BLAS does.

    It is imported from `folders` or from the environment.
    """
    command = [sys.executable, "-P", "-c", _ASK, module, *map(os.fspath, folders)]
    asked = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    if asked.returncode:
        return False
    return all(map(host.native().serves_both_sides, json.loads(asked.stdout.splitlines()[-1])))
