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
from typing import Any

import runtimes
from jobs import JOBS
from runtimes import prepare

MIB = 1 << 20


def table(*rows: list[object]) -> None:
    for row in (rows[0], ["---", *["---:"] * (len(rows[0]) - 1)], *rows[1:]):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)


def calls() -> None:
    names = runtimes.available()
    runs = {name: runtimes.run(name, "calls.py", name) for name in names}
    patterns, others = list(runs["cpython"][0]), names[:-1]
    best = {name: {p: min(run[p] for run in runs[name]) for p in patterns} for name in names}
    ratios = {name: {p: best["cagelink"][p] / best[name][p] for p in patterns} for name in others}
    means = [f"**{statistics.geometric_mean(ratios[name].values()):.2f}**" for name in others]
    table(
        ["ns per call", *names, *(f"to {name}" for name in others)],
        *(
            [
                p,
                *(f"{best[name][p]:,.0f}" for name in names),
                *(f"{ratios[name][p]:.2f}" for name in others),
            ]
            for p in patterns
        ),
        ["**geometric mean**", *[""] * len(names), *means],
    )


def job(runtime: str, name: str, scale: int = 1) -> dict[str, Any]:
    runs = runtimes.run(runtime, "jobs.py", name, scale, package=JOBS[name][0])
    return min(runs, key=lambda run: run["seconds"])


def job_row(name: str) -> list[object]:
    plain, bridged, larger = job("cpython", name), job("cagelink", name), job("cagelink", name, 10)
    try:
        pypy = job("pypy", name) if "pypy" in runtimes.available() else None
    except prepare.SetupError:
        pypy = None
    if len({run["output"] for run in (plain, bridged, pypy or plain)}) != 1:
        sys.exit(f"{name}: the runtimes' outputs differ")
    return [
        name,
        f"{plain['seconds'] * 1000:.0f}",
        f"{bridged['seconds'] / plain['seconds']:.2f}",
        f"{bridged['first'] / plain['first']:.2f}",
        f"{bridged['memory'] / plain['memory']:.2f}",
        f"{bridged['seconds'] / pypy['seconds']:.2f}" if pypy else "does not run",
        f"{larger['seconds'] / 10 / bridged['seconds']:.2f}",
    ]


def jobs() -> None:
    head = [
        "job",
        "CPython, ms",
        "time to CPython",
        "on new data",
        "memory to CPython",
        "time to PyPy",
    ]
    table([*head, "time per item at 10 times the input"], *map(job_row, JOBS))


def growth() -> None:
    rows = []
    for name, label in [("calls", "100 million calls"), ("cycles", "10 million mixed cycles")]:
        (peaks,) = runtimes.run("cagelink", "growth.py", name)
        rows.append([label, *(f"{peaks[index] / MIB:.1f}" for index in (0, 4, 9))])
    table(["peak MiB after", "a tenth", "half", "all"], *rows)


def links() -> None:
    (figures,) = runtimes.run("cagelink", "growth.py", "links")
    table(
        ["links", "alive, ns per link", "dead, ns per link"],
        *(
            [f"{int(n):,}", *(f"{t / int(n) * 1e9:.0f}" for t in times)]
            for n, times in figures.items()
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


TABLES = {"calls": calls, "jobs": jobs, "growth": growth, "links": links, "start-up": start_up}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=TABLES, action="append", help="print just this table")
    for chosen in parser.parse_args().only or TABLES:
        TABLES[chosen]()
