#!/usr/bin/env python3
"""Times the corpus's own test suites through each interface, against plain CPython.

Run it with a Python that has an optimised cagelink installed. It prints a Markdown table of
processor times, as ratios to CPython's. A suite whose outcomes are not the listed ones gets a `!`.
`DEBUG_PYTHON` names the debug build, unless that is on the PATH as Debian names it.
"""

from __future__ import annotations

import argparse
import dataclasses
import os
import statistics
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "corpus"))

import packages
import prepare
from packages import Package
from suite import Result, Suite

# The command that stands for `python`, and pytest's further arguments.
Way = Callable[[Package], tuple[prepare.Installation, list[str]]]


def _plain(package: Package) -> tuple[prepare.Installation, list[str]]:
    return prepare.plain(package, rebuild=False), []


def _bridged(run_options: list[str], pytest_args: list[str]) -> Way:
    return lambda package: (
        prepare.bridged(package, run_options, api=None, rebuild=False),
        pytest_args,
    )


def _valgrind(package: Package) -> tuple[prepare.Installation, list[str]]:
    plain = prepare.plain(package, rebuild=False)
    python = ["valgrind", "--quiet", *plain.python]
    environment = plain.environment | {"PYTHONMALLOC": "malloc"}
    return dataclasses.replace(plain, python=python, environment=environment), []


def _debug_build(package: Package) -> tuple[prepare.Installation, list[str]]:
    """It loads the ordinary build of the package, so a real one would take longer still."""
    plain = prepare.plain(package, rebuild=False)
    python = [os.environ.get("DEBUG_PYTHON", f"python3.{sys.version_info[1]}-dbg")]
    paths = [str(plain.site), (plain.site / "test-tools.pth").read_text().strip()]
    environment = {"PYTHONPATH": os.pathsep.join(paths)}
    return prepare.Installation(python, environment, plain.site), ["-pcorpus_repeats"]


WAYS: dict[str, Way] = {
    "run": _bridged([], []),
    "plugin": _bridged([], ["--cagelink"]),
    "check": _bridged(["--check"], []),
    "hunt": _bridged(["--hunt"], []),
    "valgrind": _valgrind,
    "debug-build": _debug_build,
}


def _run(package: Package, way: Way, logs: Path) -> Result:
    installation, args = way(package)
    is_bridged = "cagelink" in installation.python
    is_checked = not {"--check", "--hunt"}.isdisjoint(installation.python)
    log = logs / f"{package.label}.log"
    return Suite(package, installation, is_bridged, args, 3600, log, is_checked).run()


def _measure(package: Package, ways: list[str], repeat: int) -> tuple[float, list[float], str]:
    """CPython's seconds, each way's ratio, and the ways that had a problem. They take turns."""
    with tempfile.TemporaryDirectory() as logs:
        each = [_plain, *(WAYS[name] for name in ways)]
        rounds = [[_run(package, way, Path(logs)) for way in each] for _ in range(repeat)]
    plain, *others = (min(it.processor_seconds for it in way) for way in zip(*rounds, strict=True))
    faulty = " ".join(f"{n}!" for n, it in zip(ways, rounds[0][1:], strict=True) if it.problems)
    return plain, [seconds / plain for seconds in others], faulty


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="default: every package built from source")
    add("--way", choices=WAYS, action="append", help="default: run, plugin and check")
    add("--repeat", metavar="N", type=int, default=1, help="take the least of N runs")
    add("-j", "--jobs", metavar="N", type=int, default=1, help="packages at a time")
    options = parser.parse_args()
    ways = options.way or ["run", "plugin", "check"]
    chosen = packages.select(
        packages.HERE / "corpus.toml", options.names, sources=True, wheels=False
    )

    def row(*cells: object) -> None:
        print("|", " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells), "|")
        sys.stdout.flush()

    row("suite", "CPython, s", *ways)
    row("---", *["---:"] * (1 + len(ways)))
    table = []
    with ThreadPoolExecutor(options.jobs) as pool:
        results = pool.map(lambda package: _measure(package, ways, options.repeat), chosen)
        for package, (seconds, ratios, faulty) in zip(chosen, results, strict=True):
            row(f"{package.name} {faulty}".strip(), seconds, *ratios)
            table.append(ratios)
    for name, summary in (("**median**", statistics.median), ("**worst**", max)):
        row(name, "", *map(summary, zip(*table, strict=True)))


if __name__ == "__main__":
    main()
