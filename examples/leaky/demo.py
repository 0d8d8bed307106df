"""Triggers the two faults of words.c. Run it with `cagelink run --check`."""

import contextlib
from pathlib import Path

import cagelink

words = cagelink.load(Path(__file__).with_name("words.c"))
words.greet(["world"])
for _ in range(3):
    with contextlib.suppress(TypeError):
        words.lengths(["one", "three", 5])
