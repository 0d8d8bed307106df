"""A test that passes, and is clean under `--check`. Run it with `cagelink run --hunt`."""

from pathlib import Path

import cagelink

flags = cagelink.load(Path(__file__).with_name("flags.c"))
assert flags.count(["yes", "", "again"]) == 2
