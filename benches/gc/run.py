#!/usr/bin/env python3
"""Build and run the collector benchmarks, and print their tables as Markdown.

Needs cargo, a C compiler and Boehm's collector (libgc-dev on Debian). The pause benchmark
needs about 4 GiB of memory.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

HERE = Path(__file__).resolve().parent
TARGET = HERE / "target"
RUST = TARGET / "release" / "gc-benches"
EXAMPLE = TARGET / "wheel" / "examples" / "binary_trees"
COLLECTORS = ["generational", "concurrent", "semispace"]
COLUMNS = "seconds", "of Boehm's", "CPU time, of Boehm's", "peak MiB"

Command = Sequence[str | Path]


@dataclass
class Run:
    output: Any
    seconds: float
    cpu_seconds: float
    peak_mib: float


def build() -> None:
    cargo: Command = ["cargo", "build", "--quiet", "--target-dir", TARGET]
    cc: Command = [os.environ.get("CC", "cc"), "-O2", "-Wall", "-Wextra", "-Werror"]
    example: Command = ["--profile=wheel", "--no-default-features", "--example", "binary_trees"]
    commands: list[Command] = [
        [*cargo, "--release"],
        [*cargo, "--manifest-path", HERE.parent.parent / "Cargo.toml", *example],
    ]
    for name in "trees", "old":
        commands.append([*cc, f"{name}.c", "-o", TARGET / f"{name}-malloc"])
        commands.append([*cc, f"{name}.c", "-DBOEHM", "-o", TARGET / f"{name}-boehm", "-lgc"])
    for command in commands:
        if subprocess.run(command, cwd=HERE, check=False).returncode != 0:
            sys.exit(f"could not build the benchmarks.\n\n{__doc__}")


def run(command: Command) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"{' '.join(map(str, command))} failed")
    return Run(json.loads(output), seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def in_turn(commands: dict[str, Command], repeat: int) -> dict[str, list[Run]]:
    """Run the commands in turn, `repeat` times over, so that a slow spell slows them all."""
    rounds = [[run(command) for command in commands.values()] for _ in range(repeat)]
    return dict(zip(commands, map(list, zip(*rounds, strict=True)), strict=True))


def row(*cells: object) -> None:
    texts = (
        f"{float(f'{cell:.3g}'):g}" if isinstance(cell, float) else str(cell) for cell in cells
    )
    print("|", " | ".join(texts), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def race(title: str, workload: str, ours: Command, repeat: int) -> None:
    commands: dict[str, Command] = {f"cagelink {name}": [*ours, name] for name in COLLECTORS}
    commands["Boehm"] = [TARGET / "trees-boehm", workload]
    commands["malloc and free"] = [TARGET / "trees-malloc", workload]
    commands["cagelink, derived types"] = [RUST, f"derived-{workload}"]
    # It takes so long that a virtual machine would give the others' memory back meanwhile.
    slow = {"Boehm": commands["Boehm"], "gc-arena": [RUST, f"arena-{workload}"]}
    heading(title, *COLUMNS)
    runs = in_turn(commands, repeat)
    for name, own in runs.items():
        compare(name, own, runs["Boehm"])
    runs = in_turn(slow, 1)
    compare("gc-arena", runs["gc-arena"], runs["Boehm"])


def compare(name: str, own: list[Run], theirs: list[Run]) -> None:
    pairs = list(zip(own, theirs, strict=True))
    if any(one.output != boehm.output for one, boehm in pairs):
        sys.exit(f"{name} and Boehm gave different results")
    row(
        name,
        median(one.seconds for one in own),
        median(one.seconds / boehm.seconds for one, boehm in pairs),
        median(one.cpu_seconds / boehm.cpu_seconds for one, boehm in pairs),
        round(max(one.peak_mib for one in own)),
    )


def trees(repeat: int) -> None:
    race("binary trees, depth 18", "trees", [EXAMPLE, "18"], repeat)


def gcbench(repeat: int) -> None:
    race("GCBench", "gcbench", [RUST, "gcbench"], repeat)


def dying_old(repeat: int) -> None:
    for workload in "splay", "table", "mixed":
        commands: dict[str, Command] = {f"cagelink {it}": [RUST, workload, it] for it in COLLECTORS}
        commands["Boehm"] = [TARGET / "old-boehm", workload]
        commands["malloc and free"] = [TARGET / "old-malloc", workload]
        heading(workload, *COLUMNS)
        runs = in_turn(commands, repeat)
        for name, own in runs.items():
            compare(name, own, runs["Boehm"])


def pauses(_repeat: int) -> None:
    columns = "pauses", "median ms", "p99 ms", "longest ms", "full stop ms", "on one thread"
    heading("1 GiB live", *columns, "full stop over p99", "peak MiB")
    for name in COLLECTORS[:2]:
        one = run([RUST, "pauses", "1024", name])
        figures = [one.output[key] for key in ("pauses", "median", "p99", "max", "full", "one")]
        row(name, *figures, round(one.output["full"] / one.output["p99"]), round(one.peak_mib))


def links(repeat: int) -> None:
    counts = [10_000, 100_000, 1_000_000]
    heading("median nursery pause, µs", *(f"{count:,} old links" for count in counts))
    for name in COLLECTORS[:2]:
        commands: list[Command] = [[RUST, "links", str(count), name] for count in counts]
        row(name, *(1e3 * min(run(each).output for _ in range(repeat)) for each in commands))


def scaling(repeat: int) -> None:
    sizes = {"2M": 2_000_000, "20M": 20_000_000}
    heading("per live object", *(f"{unit}{s}" for unit in ("ns, ", "bytes, ") for s in sizes))
    for name in COLLECTORS:
        commands: dict[str, Command] = {
            s: [RUST, "scaling", str(n), name] for s, n in sizes.items()
        }
        runs = [
            min(own, key=lambda one: one.seconds)
            for own in in_turn(commands, min(repeat, 3)).values()
        ]
        times = (one.seconds * 1e9 / one.output for one in runs)
        row(name, *times, *(one.peak_mib * 2**20 / one.output for one in runs))


def main() -> None:
    tables: list[Callable[[int], None]] = [trees, gcbench, dying_old, pauses, links, scaling]
    by_name = {table.__name__.replace("_", "-"): table for table in tables}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=by_name, help="print just this table")
    parser.add_argument("--repeat", type=int, default=5, help="runs of each program (default 5)")
    options = parser.parse_args()
    if options.repeat < 1:
        parser.error("--repeat must be at least 1")
    build()
    for name in options.only or by_name:
        by_name[name](options.repeat)


if __name__ == "__main__":
    main()
