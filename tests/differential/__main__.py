"""Compares the bridge with plain CPython on generated programs. Exits with 1 if they differ."""

import argparse
import collections
import itertools
import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import support

from cagelink._base.variables import COLLECTORS
from differential.catalogue import KINDS
from differential.generator import generate
from differential.runner import FREE_MODES, Trial, bridge_worker, cpython_worker


def kinds(text):
    if unknown := set(text.split(",")) - set(KINDS):
        raise argparse.ArgumentTypeError(f"no such kind: {', '.join(sorted(unknown))}")
    return text.split(",")


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python tests/differential", description=__doc__)
    add = parser.add_argument
    add("--seeds", type=int, default=1000, metavar="N", help="how many programs to run")
    add("--first", type=int, default=0, metavar="SEED")
    add("--length", type=int, default=100, metavar="STEPS")
    add("--without", type=kinds, default=[], metavar="KIND,...", help=", ".join(KINDS))
    add("--collector", choices=COLLECTORS, default="generational")
    add("--free", choices=FREE_MODES, default="prompt")
    add("--stress", action="store_true")
    add("--verify", action="store_true")
    add("--reports", type=int, default=5, metavar="N", help="how many symptoms to shrink and print")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--matrix", action="store_true", help="each collector and free mode, and under stress")
    mode("--cpython", action="store_true", help="check the programs, on CPython's debug allocator")
    mode("--list", action="store_true", help="print the programs, and run nothing")
    return parser.parse_args()


def trials(options):
    if options.cpython:
        yield "CPython", Trial(cpython_worker({"PYTHONMALLOC": "debug"}), prompt=True)
        return
    settings = [(options.collector, options.free, options.stress)]
    if options.matrix:
        settings = itertools.product(COLLECTORS, FREE_MODES, (False, True))
    for collector, free, stress in settings:
        name = f"--collector {collector} --free {free}" + " --stress" * stress
        worker = bridge_worker(collector, free, stress=stress, verify=options.verify)
        yield name, Trial(worker, prompt=free != "deferred")


def main():
    options = parse_arguments()
    os.environ.setdefault("CAGELINK_CACHE", str(support.ROOT / "target" / "test-extensions"))
    seeds = range(options.first, options.first + options.seeds)
    shape = {"length": options.length, "without": options.without}
    if options.list:
        for seed in seeds:
            print(f"seed {seed}\n{generate(seed, **shape).listing()}\n")
        return 0
    failed = False
    for name, trial in trials(options):
        symptoms = collections.defaultdict(list)
        shape["is_small"] = "--stress" in name
        # What silent code replaces in an array dies only when the turn next passes.
        shape["without"] = options.without + ["replace"] * ("silent" in name)
        with trial:
            for seed, found in trial.differences((s, generate(s, **shape)) for s in seeds):
                if found.symptom not in symptoms and len(symptoms) < options.reports:
                    print(trial.report(seed, found), end="\n\n", flush=True)
                symptoms[found.symptom].append(seed)
        print(f"{name}: {sum(map(len, symptoms.values()))} of {len(seeds)} programs differ")
        for symptom, where in symptoms.items():
            print(f"{len(where):6} {symptom}, from seeds {', '.join(map(str, where[:6]))}")
        failed |= bool(symptoms)
    return int(failed)


sys.exit(main())
