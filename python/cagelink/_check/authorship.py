"""Which faults lie wholly in a generator's own code, where an author cannot mend them."""

from __future__ import annotations

import re

from . import places
from .faults import Fault, Step

# mypyc's user writes only Python.
_OF_MYPYC = re.compile(r"/__native\w*\.[ch]$|/mypyc/lib-rt/")
# What Rust's library says as it ends the process. A stripped build has nothing else to show for it.
_OF_RUST = re.compile(r"printed: memory allocation of \d+ bytes failed")
# What a type's slots or one call of the API get wrong by themselves, whatever they are given.
_OF_SLOTS = ("kept-type", "unvisited-type", "kept-weak-references", "bad-tracking", "lost-block")
_OF_CALLS = ("bad-format", "swallowed-exit")


def is_in_support(step: Step) -> bool:
    """Whether no frame of the user's own led to a step."""
    return places.is_support(places.Frame(step.function, step.file))


def _is_generated_call(step: Step) -> bool:
    is_unnamed = step.generated and step.source and (step.api or "") not in step.source[1]
    return bool(is_in_support(step) or is_unnamed or any(map(places.is_support, step.inside[:1])))


def is_of_generator(fault: Fault) -> bool:
    """A wrong count in a wrapper's code is not among them: it may come from what the user wrote."""
    steps = [step for step in fault.steps if step.library]
    if not steps:
        return False
    failed = fault.failed_allocation
    if failed and all(map(is_in_support, [failed, *steps])):
        return True
    if fault.kind == "crash":
        gives_up = steps[0].what.startswith("SIGABRT after")
        return gives_up and (
            _is_generated_call(steps[0]) or bool(_OF_RUST.search(fault.note or ""))
        )
    # Cython itself must handle the failure of each call that it wrote.
    if failed and all(step.generated and _is_generated_call(step) for step in [failed, *steps]):
        return True
    if all(_OF_MYPYC.search(step.file or "") for step in steps):
        return True
    if fault.kind in _OF_CALLS:
        return _is_generated_call(steps[0])
    # What Cython's helpers do for a line of the user's has that line among its frames.
    is_cythons = all((step.function or "").startswith("__Pyx_") for step in steps)
    return is_cythons or (fault.kind in _OF_SLOTS and all(map(is_in_support, steps)))
