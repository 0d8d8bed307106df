"""Triggers the leak in src/lib.rs. Run it with `cagelink run --check`."""

import initials

words = ["moving", "collector"]
print(initials.of(words))
for _ in range(3):
    initials.address(words)
