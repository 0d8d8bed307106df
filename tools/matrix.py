#!/usr/bin/env python3
"""Runs the README's commands and the Python tests on each Python that cagelink supports."""

import argparse
import subprocess
import sys
from pathlib import Path

import pythons

ROOT = Path(__file__).resolve().parents[1]

# The quick tests of all that depends on the host's version.
CORE = [
    *(f"tests/{folder}" for folder in ("arrays", "capi", "check", "host", "reclaim")),
    "--ignore=tests/reclaim/test_collectors.py",
    "-m=not network",
]

# The README's examples: the arguments of `cagelink run`, its exit status, and some of its output.
EXAMPLES = [
    (["examples/moving/demo.py"], 0, "3 freed, 0 queued"),
    (["--check", "examples/leaky/demo.py"], 1, "2 faults found"),
]


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), cwd=ROOT, check=True)


def run_examples(cagelink: Path) -> None:
    for arguments, status, expected in EXAMPLES:
        command = [str(cagelink), "run", *arguments]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        if done.returncode != status or expected not in done.stdout + done.stderr:
            print(done.stdout, done.stderr, f"expected {expected!r} and status {status}", sep="")
            raise subprocess.CalledProcessError(done.returncode, command)


def test(host: str, python: Path, *, core: bool) -> None:
    environment = ROOT / "target" / "matrix" / host
    programs = environment / "bin"
    run(python, "-m", "venv", "--clear", environment)
    if not core:
        run(programs / "pip", "install", "--quiet", ".")
        run_examples(programs / "cagelink")
    run(programs / "pip", "install", "--quiet", "--editable", ".[test]")
    if core:
        run_examples(programs / "cagelink")
    sharing = ["-nauto", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder"]
    run(programs / "python", "-m", "pytest", "-q", *sharing, *(CORE if core else []))


def outcome(host: str, options: argparse.Namespace) -> str:
    try:
        python = pythons.get(host)
        print(f"\n== {host}: {python}", flush=True)
        if options.fetch:
            return "found"
        test(host, python, core=options.core)
    except pythons.UnavailableError as error:
        print(error, file=sys.stderr)
        is_optional = not options.hosts and pythons.HOSTS[host] is None
        return "skipped" if is_optional else "failed"
    except subprocess.CalledProcessError as error:
        print(error, file=sys.stderr)
        return "failed"
    return "passed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ", ".join(pythons.HOSTS)
    parser.add_argument("hosts", nargs="*", metavar="HOST", help=f"{names}; by default, all")
    parser.add_argument("--core", action="store_true", help="no optimised build, and few tests")
    parser.add_argument("--fetch", action="store_true", help="only get the Pythons")
    options = parser.parse_args()
    if unknown := [host for host in options.hosts if host not in pythons.HOSTS]:
        parser.error(f"{unknown[0]} is not a host; choose from {names}")
    outcomes = {host: outcome(host, options) for host in options.hosts or pythons.HOSTS}
    print("", *(f"{host:12} {said}" for host, said in outcomes.items()), sep="\n")
    return int("failed" in outcomes.values())


if __name__ == "__main__":
    sys.exit(main())
