"""Runs the checker on published bugs: each faulty release must be named, and its fix be spared.

Exits with 1 otherwise. Any further report is printed, to be read against the source.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import prepare
from packages import HERE

_SCRIPT = """
import contextlib, {module}
for _ in range(3):
    with contextlib.suppress(Exception):
        exec({code!r})
"""


def _reports(bug: dict[str, str], version: str) -> list[tuple[str, str, str]]:
    """The kind, the place and the function of each fault in one release."""
    site = prepare.release(bug["name"], version)
    script = _SCRIPT.format(
        module=bug.get("module", bug["name"]), code=bug.get("use") or bug["trigger"]
    )
    with tempfile.TemporaryDirectory(prefix="corpus-") as folder:
        options = ["--json", "out.json", *["--hunt"] * ("use" in bug)]
        command = [sys.executable, "-m", "cagelink", "run", *options, "-c", script]
        variables = os.environ | {"CAGELINK_PACKAGES": str(site)}
        done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
        report = json.loads(Path(folder, "out.json").read_text())
    if report["errors"]:
        raise prepare.SetupError(done.stderr)
    firsts = [(fault["kind"], fault["steps"][0]) for fault in report["faults"]]
    return [
        (kind, f"{os.path.basename(step['file'] or '?')}:{step['line']}", step["function"])
        for kind, step in firsts
    ]


def _try(bug: dict[str, str]) -> bool:
    title = f"{bug['name']} {bug['faulty']}, {bug['fixed']}"
    try:
        faulty, fixed = _reports(bug, bug["faulty"]), _reports(bug, bug["fixed"])
    except prepare.SetupError as error:
        print(f"{title}: FAILED to run: {str(error)[-600:]}", flush=True)
        return False
    named = [found for found in faulty if found[:2] == (bug["kind"], bug["at"])]
    # The fix has moved the lines.
    is_right = bool(named) and all(found[::2] != named[0][::2] for found in fixed)
    lines = [f"{title}: {'ok' if is_right else 'FAILED'}, {bug['kind']} at {bug['at']}"]
    for version, reports in ((bug["faulty"], faulty), (bug["fixed"], fixed)):
        lines += [f"  {version} also: {' '.join(each)}" for each in reports if each not in named]
    print("\n".join(lines), flush=True)
    return is_right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: every package")
    parser.add_argument("-j", "--jobs", metavar="N", type=int, default=1, help="bugs at a time")
    options = parser.parse_args()
    bugs = tomllib.loads((HERE / "bugs.toml").read_text())["bug"]
    if unknown := set(options.names) - {bug["name"] for bug in bugs}:
        parser.error(f"bugs.toml has no {', '.join(sorted(unknown))}")
    chosen = [bug for bug in bugs if not options.names or bug["name"] in options.names]
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(_try, chosen))
    print(f"{sum(results)} of {len(results)} named")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
