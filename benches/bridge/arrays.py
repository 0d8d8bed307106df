"""Times calls that take and return a small array: `arrays.py RUNTIME`. Requests name patterns."""

from __future__ import annotations

import sys

from extension import HERE, load
from worker import seconds, serve

CALLS = 200_000
PATTERNS = {
    "the same array": "for _ in calls: doubled(array)",
    "a new array each time": "for _ in calls: doubled(array[1:])",
    "all results kept": "[doubled(array) for _ in calls]",
}

if __name__ == "__main__":
    import numpy

    module = load(HERE / "arrays.c", sys.argv[1], ["-isystem", numpy.get_include()])
    names = {"doubled": module.doubled, "array": numpy.arange(8.0), "calls": range(CALLS)}
    serve(lambda pattern: seconds(lambda: exec(PATTERNS[pattern], names)) / CALLS * 1e9)
