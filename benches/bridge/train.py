"""Exercises the bridge for a compiler's profile, by packages that `run.py` does not time."""

import subprocess
import sys

from extension import HERE

PACKAGES = ["bitarray", "cytoolz", "immutables", "lru-dict", "python-rapidjson", "regex", "wrapt"]

if __name__ == "__main__":
    sys.exit(subprocess.call([sys.executable, HERE.parent.parent / "corpus" / "run.py", *PACKAGES]))
