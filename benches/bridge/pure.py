"""Times Python code that never calls C: `pure.py RUNTIME`. Each request names a program.

C has seen an object of each common type first, so the bridge hears of the deaths of all of them.
"""

from __future__ import annotations

import ast
import dataclasses
import difflib
import fractions
import inspect
import sys
import tomllib
from collections.abc import Callable

from extension import HERE, load
from worker import seconds, serve

SOURCE = inspect.getsource(difflib)
SETTINGS = (HERE.parent.parent / "corpus" / "corpus.toml").read_text()


@dataclasses.dataclass
class Point:
    value: object


def containers() -> None:
    for number in range(500_000):
        _ = ([number], {number: None})


PROGRAMS: dict[str, Callable[[], object]] = {
    "parse TOML": lambda: [tomllib.loads(SETTINGS) for _ in range(10)],
    "unparse syntax trees": lambda: [ast.unparse(ast.parse(SOURCE)) for _ in range(5)],
    "compare texts": lambda: list(difflib.ndiff(SOURCE.split()[:900], SOURCE.split()[900:1800])),
    "add fractions": lambda: sum(fractions.Fraction(n % 7, n % 11 + 1) for n in range(50_000)),
    "make instances": lambda: all(Point(n) for n in range(500_000)),
    "only make containers": containers,
}

if __name__ == "__main__":
    module = load(HERE / "apibench.c", sys.argv[1])
    for seen in ([], {}, (Point(0),), set(), Point(0), containers, containers.__call__):
        module.read_attribute(Point(seen))
    serve(lambda name: seconds(PROGRAMS[name]))
