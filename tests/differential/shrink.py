"""Makes a program smaller while it stays correct and shows the same symptom."""

import itertools

from .catalogue import OPERATIONS
from .model import Incorrect
from .program import READ, Program, Step


def _spans(program):
    """Ranges of steps to leave out: long runs, and then each step or whole call."""
    count, depths = len(program.body), program.depths
    size = count // 2
    while size > 1:
        yield from ((start, start + size) for start in reversed(range(0, count, size)))
        size //= 2
    for start in reversed(range(count)):
        yield start, next(i for i in range(start + 1, count + 1) if depths[i] <= depths[start])


def _reads(step):
    return any(role in READ for role, _ in step.operation.operands)


def _plainer(step):
    """Steps that need fewer objects than `step`, and may do in its place."""
    operation = step.operation
    results = [operand for role, _, operand in step.with_roles() if role == "out"]
    if operation.name in ("return", "raise"):
        yield Step(OPERATIONS[operation.side, "return_none"])
    elif operation.kind == "call" and operation.name != "noargs":
        yield Step(OPERATIONS["python", "noargs"], tuple(results) or ("p0",))
    elif results and operation.kind != "callback" and _reads(step):
        yield Step(OPERATIONS[operation.side, "plain"], tuple(results))
        yield Step(OPERATIONS[operation.side, "dict"], tuple(results))


def _candidates(program):
    body, depths = program.body, program.depths
    for start, end in _spans(program):
        yield body[:start] + body[end:]
    for index, step in enumerate(body):
        for plainer in _plainer(step):
            yield [*body[:index], plainer, *body[index + 1 :]]
        # Joins two calls, or inlines one that is made inside another.
        for later in range(index + 1, len(body)):
            if depths[index + 1] - depths[index] == depths[later] - depths[later + 1] != 0:
                yield body[:index] + body[index + 1 : later] + body[later + 1 :]
                break


def _correct(steps):
    try:
        return Program(steps)
    except Incorrect:
        return None


def shrink(found, difference):
    """The smallest `Difference` like `found` that `difference(program)` gives."""
    tried, symptom, start = set(), found.symptom, 0
    while True:
        candidates = itertools.islice(enumerate(_candidates(found.program)), start, None)
        for position, steps in candidates:
            program = _correct(steps)
            if not program or tuple(program.body) in tried:
                continue
            tried.add(tuple(program.body))
            smaller = difference(program)
            if smaller and smaller.symptom == symptom:
                found, start = smaller, position
                break
        else:
            if start == 0:
                return found
            start = 0
