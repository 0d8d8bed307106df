#!/usr/bin/env python3
"""Runs the bridge's benchmarks on CPython, PyPy and cagelink in turn, and prints Markdown tables.

Run it with a Python that has an optimised cagelink installed. PyPy's columns need `pypy3` with its
headers and `venv` (pypy3-dev and pypy3-venv on Debian). Exits with 1 if a job's outputs differ.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import arrays
import pure
import runtimes
import scaling
from calls import WORKLOADS
from jobs import JOBS
from runtimes import Worker, prepare

MIB = 1 << 20
ROUNDS = 9
FREEING = ("prompt", "deferred")


def table(*rows: list[object]) -> None:
    for row in (rows[0], ["---", *["---:"] * (len(rows[0]) - 1)], *rows[1:]):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)


def in_turn(workers: Iterable[Worker], request: str, rounds: int = ROUNDS) -> dict[Worker, Any]:
    """Each worker's answers. They take turns, so that a slow spell slows them all."""
    answers: dict[Worker, list[Any]] = {worker: [] for worker in workers}
    for _ in range(rounds):
        for worker, found in answers.items():
            found.append(worker.ask(request))
    return answers


def ratio(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """The median of the ratios of the rounds."""
    return statistics.median(a / b for a, b in zip(ours, theirs, strict=True))


def calls() -> None:
    workers = {name: runtimes.start(name, "calls.py", name) for name in runtimes.available()}
    others = [name for name in workers if name != "cagelink"]
    rows, ratios = [], {name: [] for name in others}
    for pattern in WORKLOADS:
        times = in_turn(chain(*workers.values()), pattern)
        best = {
            name: min((times[worker] for worker in settings), key=statistics.median)
            for name, settings in workers.items()
        }
        for name in others:
            ratios[name].append(ratio(best["cagelink"], best[name]))
        medians = [f"{statistics.median(rounds):,.0f}" for rounds in best.values()]
        rows.append([pattern, *medians, *(f"{ratios[name][-1]:.2f}" for name in others)])
    means = [f"**{statistics.geometric_mean(ratios[name]):.2f}**" for name in others]
    head = ["ns per call", *workers, *(f"to {name}" for name in others)]
    table(head, *rows, ["**geometric mean**", *[""] * len(workers), *means])


def job_workers(runtime: str, name: str, scale: int = 1, free: str = "prompt") -> list[Worker]:
    return runtimes.start(runtime, "jobs.py", name, scale, package=JOBS[name][0], free=free)


def working_on_pypy(name: str) -> list[Worker]:
    """PyPy's workers for a job, warmed up, or none if the package's C does not work there."""
    try:
        workers = job_workers("pypy", name) if "pypy" in runtimes.available() else []
        return list(in_turn(workers, "times", rounds=1))
    except prepare.SetupError:
        return []


def job_row(name: str) -> list[object]:
    (plain,) = job_workers("cpython", name)
    try:
        plain.ask("ready")
    except prepare.SetupError as error:
        print(f"{name} is left out, since it does not run on CPython: {error}", file=sys.stderr)
        return []
    (bridged,), (deferred,) = (job_workers("cagelink", name, free=way) for way in FREEING)
    pypy = working_on_pypy(name)
    times = in_turn([plain, bridged, deferred, *pypy], "times")
    new, again = ({worker: [t[part] for t in times[worker]] for worker in times} for part in (0, 1))
    outcomes = {worker: worker.ask("outcome") for worker in times}
    if len({output for _, output in outcomes.values()}) != 1:
        sys.exit(f"{name}: the runtimes' outputs differ")
    to_pypy = [ratio(again[bridged], again[worker]) for worker in pypy]
    (larger,) = job_workers("cagelink", name, 10)
    scaled = in_turn([larger, bridged], "times", rounds=3)
    for worker in [*times, larger]:
        worker.close()
    return [
        name,
        f"{statistics.median(new[plain]) * 1000:.0f}",
        f"{ratio(new[bridged], new[plain]):.2f}",
        f"{ratio(again[bridged], again[plain]):.2f}",
        f"{ratio(new[deferred], new[plain]):.2f}",
        f"{outcomes[bridged][0] / outcomes[plain][0]:.2f}",
        f"{max(to_pypy):.2f}" if pypy else "does not run",
        f"{ratio(*([t[1] for t in rounds] for rounds in scaled.values())) / 10:.2f}",
    ]


def jobs() -> None:
    head = ["job", "CPython, ms", "on new data", "again", "new data, deferred", "peak memory"]
    head += ["again, to PyPy", "per item at 10 times the input"]
    table(head, *filter(None, map(job_row, JOBS)))


def sizes() -> None:
    """How much faster than on CPython each job's time grows, from one size to ten times that."""
    workers = [runtimes.start(name, "scaling.py", name)[0] for name in ("cagelink", "cpython")]
    rows = []
    for name in scaling.JOBS:
        times = (in_turn(workers, f"{size} {name}", rounds=5) for size in (50_000, 500_000))
        small, large = (ratio(*rounds.values()) for rounds in times)
        rows.append((large / small, name, small, large))
    table(
        ["job", "to CPython, n = 50,000", "n = 500,000", "growth"],
        *(
            [name, f"{small:.1f}", f"{large:.1f}", f"{growth:.2f}"]
            for growth, name, small, large in sorted(rows, reverse=True)
        ),
    )


def small_arrays() -> None:
    """It needs NumPy."""
    workers = [runtimes.start(name, "arrays.py", name)[0] for name in ("cpython", "cagelink")]
    rows = []
    for name in arrays.PATTERNS:
        plain, bridged = in_turn(workers, name).values()
        medians = [f"{statistics.median(times):.0f}" for times in (plain, bridged)]
        rows.append([name, *medians, f"{ratio(bridged, plain):.2f}"])
    table(["ns per call", "CPython", "cagelink", "ratio"], *rows)


def pure_python() -> None:
    workers = [runtimes.start(name, "pure.py", name)[0] for name in ("cagelink", "cpython")]
    ratios = [ratio(*in_turn(workers, name, rounds=15).values()) for name in pure.PROGRAMS]
    table(["program", *pure.PROGRAMS], ["to CPython", *(f"{each:.2f}" for each in ratios)])


def long_run(name: str) -> Any:
    (worker,) = runtimes.start("cagelink", "growth.py")
    figures = worker.ask(name)
    worker.close()
    return figures


def growth() -> None:
    rows = []
    for name, label in [("calls", "100 million calls"), ("cycles", "10 million mixed cycles")]:
        peaks = long_run(name)
        rows.append([label, *(f"{peaks[index] / MIB:.1f}" for index in (0, 4, 9))])
    table(["peak MiB after", "a tenth", "half", "all"], *rows)


def links() -> None:
    table(
        ["links", "alive, ns per link", "dead, ns per link"],
        *(
            [f"{int(n):,}", *(f"{t / int(n) * 1e9:.0f}" for t in times)]
            for n, times in long_run("links").items()
        ),
    )


def start_up() -> None:
    def seconds(code: str) -> float:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], check=True)
        return time.perf_counter() - start

    programs = ["pass", "import cagelink", "import cagelink; cagelink.collect()"]
    times = [
        min(column) for column in zip(*([*map(seconds, programs)] for _ in range(40)), strict=True)
    ]
    table(
        ["`python -c`", "ms", "ratio"],
        *(
            [f"`{code}`", f"{t * 1000:.1f}", f"{t / times[0]:.2f}"]
            for code, t in zip(programs, times, strict=True)
        ),
    )


TABLES = {"calls": calls, "jobs": jobs, "sizes": sizes, "arrays": small_arrays}
TABLES |= {"pure-python": pure_python, "growth": growth, "links": links, "start-up": start_up}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=TABLES, action="append", help="print just this table")
    for chosen in parser.parse_args().only or TABLES:
        TABLES[chosen]()
