"""Exercises the bridge for a compiler's profile: the call patterns, and three packages' jobs."""

from calls import WORKLOADS, timer
from jobs import JOBS
from runtimes import start

PACKAGES = ("simplejson", "msgpack", "multidict")

if __name__ == "__main__":
    list(map(timer("cagelink"), WORKLOADS))
    for name, (package, *_) in JOBS.items():
        if package in PACKAGES:
            (worker,) = start("cagelink", "jobs.py", name, 1, package=package)
            worker.ask("times")
            worker.close()
