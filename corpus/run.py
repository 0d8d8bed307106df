"""Runs published packages' own tests through cagelink, and prints a table.

Exits with 1 if a package crashes, has a failure or a fault that corpus.toml does not list, or if
its passes and listed failures together are under 98% of its passes on CPython. Arguments after `--`
go to pytest.
"""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import packages
import prepare
from packages import Package
from suite import Result, Suite

_PROBLEMS_SHOWN = 12


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="default: every package built from source")
    add("--wheel", action="store_true", help="the published PyPy wheels instead")
    add("--all", action="store_true", help="both sorts")
    add("--stress", action="store_true", help="under stress, sampled as each package's entry says")
    add("--stress-every", metavar="N", type=int, help="under stress, at every Nth chance")
    add(
        "--check",
        action="store_true",
        help="under the reference checker; each fault must be listed",
    )
    add("--collector", metavar="NAME")
    add("--free", metavar="WHEN", help="deferred or prompt")
    add("--api", metavar="VIEW", help="build with this view alone: host or pypy")
    add("--cpython", action="store_true", help="on plain CPython, for the baseline")
    add("--rebuild", action="store_true", help="install again, as after a change to the headers")
    add("--install-only", action="store_true", help="fill the cache, and run no test")
    add("-j", "--jobs", metavar="N", type=int, default=1, help="packages at a time")
    add("--timeout", metavar="SECONDS", type=float, default=300, help="for each test")
    add("--logs", metavar="DIR", type=Path, default=packages.HERE.parent / "target" / "corpus-logs")
    add("--list", metavar="FILE", type=Path, default=packages.HERE / "corpus.toml")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    options = parser.parse_intermixed_args(sys.argv[1:split])
    options.pytest_args = sys.argv[split + 1 :]
    return options


def _install(package: Package, options: argparse.Namespace) -> prepare.Installation:
    if options.cpython:
        return prepare.plain(package, rebuild=options.rebuild)
    period = options.stress_every or (package.stress_every if options.stress else None)
    given = {"--stress-every": period, "--collector": options.collector, "--free": options.free}
    run_options = [f"{name}={value}" for name, value in given.items() if value]
    run_options += ["--check"] * options.check
    return prepare.bridged(package, run_options, api=options.api, rebuild=options.rebuild)


def _test(package: Package, options: argparse.Namespace) -> Result:
    log = options.logs / f"{package.label}.log"
    try:
        installation = _install(package, options)
        bridged, args = not options.cpython, options.pytest_args
        suite = Suite(package, installation, bridged, args, options.timeout, log, options.check)
        result = Result(package) if options.install_only else suite.run()
    except prepare.SetupError as error:
        log.write_text(f"{error}\n")
        faults = [line.strip() for line in str(error).splitlines() if "error" in line.lower()]
        result = Result(package, problems=["it could not be installed", *faults])
    shown = [f"  {problem:.300}" for problem in result.problems[:_PROBLEMS_SHOWN]]
    if len(result.problems) > len(shown):
        shown.append(f"  and {len(result.problems) - len(shown)} more")
    verdict = f"FAILED, see {log}" if result.problems else "ok"
    print("\n".join([f"{package.label}: {verdict}", *shown]), file=sys.stderr, flush=True)
    return result


def _row(result: Result) -> list[str]:
    package, failed = result.package, str(len(result.tests("failed")))
    return [
        f"{package.name} {package.version}",
        package.kind + (" wheel" if package.wheel else ""),
        result.api,
        str(len(result.tests("passed"))),
        failed + (f" ({len(result.expected)} listed)" if result.expected else ""),
        str(len(result.tests("crashed"))),
        str(len(result.tests("skipped"))),
        f"{result.seconds:.1f}",
        f"{result.processor_seconds:.1f}",
        str(package.cpython.get("passed", "-")),
        "FAILED" if result.problems else "ok",
    ]


def _print_table(results: list[Result]) -> None:
    head = ["package", "kind", "API", "passed", "failed", "crashed", "skipped", "seconds"]
    head += ["processor", "CPython passes", "verdict"]
    rows = [head, *map(_row, results)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in [head, ["-" * width for width in widths], *rows[1:]]:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"| {' | '.join(cells)} |")


def main() -> int:
    options = _options()
    sorts = {"sources": options.all or not options.wheel, "wheels": options.all or options.wheel}
    chosen = packages.select(options.list, options.names, **sorts)
    options.logs.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda package: _test(package, options), chosen))
    if not options.install_only:
        _print_table(results)
    return 1 if any(result.problems for result in results) else 0


if __name__ == "__main__":
    sys.exit(main())
