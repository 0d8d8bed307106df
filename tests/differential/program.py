"""A list of steps: its check against the model, its form for a worker, and its listing."""

from typing import NamedTuple

from .catalogue import OPERATIONS, Operation
from .model import Incorrect, Model, reach, require

READ = ("in", "into", "blank", "give", "put")
PLACES = (*READ, "out", "owner", "keep", "kept")
MOVED = 100  # Added to the number of a register that passes on its reference.


class Step(NamedTuple):
    operation: Operation
    operands: tuple = ()

    def with_roles(self):
        pairs = zip(self.operation.operands, self.operands, strict=True)
        return [(role, kinds, operand) for (role, kinds), operand in pairs]


ENDING = [Step(OPERATIONS["python", "drop_all"]), Step(OPERATIONS["python", "collect"])]


def _resolve(model, role, kinds, operand, moved):
    """What a rule gets for `operand`. A place that passes on its reference is added to `moved`."""
    if role == "out":
        require(not model.is_lent(operand))
        require(operand not in model.places or not model.places[operand].missing)
    if role not in (*READ, "kept"):
        return operand
    place = operand.removesuffix("!")
    target = (model.pointers if role == "kept" else model.places).get(place)
    require(target and place not in moved and (not kinds or target.kind in kinds))
    if role in ("in", "give", "kept"):
        require(not any(each.missing for each in reach(target)))
    require(role != "into" or not target.missing)
    if place != operand:
        require(model.owns(place) and not model.is_lent(place))
        moved.append(place)
    return target


def apply(model, step):
    """Takes `model` through `step`, or raises `Incorrect`."""
    require(step.operation.side == model.side)
    moved, roles = [], step.with_roles()
    values = [_resolve(model, *each, moved) for each in roles]
    places, borrowed = dict(model.places), set(model.borrowed)
    model.number += 1
    for place in moved:
        model.move_from(place)
    try:
        step.operation.rule(model, *values)
    except Incorrect:
        model.number -= 1
        model.places, model.borrowed = places, borrowed
        raise
    for (role, _, operand), value in zip(roles, values, strict=True):
        if role in ("give", "put") and not operand.endswith("!"):
            value.shared = True
    model.end_step()


class Program:
    """Those of `steps` that are correct, and the ending. `Incorrect` if a call is left open."""

    def __init__(self, steps):
        self.body, self.depths, model = [], [], Model()
        for step in steps:
            depth = len(model.calls)
            try:
                apply(model, step)
            except Incorrect:
                continue
            self.body.append(step)
            self.depths.append(depth)
        require(not model.calls)
        for step in ENDING:
            apply(model, step)
            self.depths.append(0)
        self.steps = self.body + ENDING
        self.lost = model.lost

    def operation(self, number):
        return self.steps[max(number, 1) - 1].operation

    def encode(self):
        """Each side's steps, in the order in which it runs them."""
        python, c = [], []
        for number, step in enumerate(self.steps, 1):
            if step.operation.side == "c":
                c.append(_for_c(number, step))
            else:
                result = next((at for role, _, at in step.with_roles() if role == "out"), None)
                python.append((number, _text(number, step, repr), result))
        return {"python": python, "c": "".join(c)}

    def listing(self):
        lines = []
        for number, (step, depth) in enumerate(zip(self.steps, self.depths, strict=True), 1):
            side = "C " if step.operation.side == "c" else "py"
            lines.append(f"{number:4} {side} {'    ' * depth}{_text(number, step, _brief)}")
        return "\n".join(lines)


def _brief(value):
    return repr(value) if len(repr(value)) < 50 else f"{value[:12]!r}...[{len(value)}]"


def _text(number, step, constant):
    def word(role, operand):
        if role in PLACES:
            return f"take({operand[:-1]!r})" if operand.endswith("!") else operand
        return operand if role == "field" else constant(operand)

    words = [word(role, operand) for role, _, operand in step.with_roles()]
    return step.operation.text.format(*words, tag=number)


def _for_c(number, step):
    """NUMBER NAME A B C|TEXT, where A to C are the places and indexes, and TEXT the constant."""
    numbers, text = [], ""
    for role, _, operand in step.with_roles():
        if role in PLACES:
            numbers.append(int(operand[1]) + MOVED * operand.endswith("!"))
        elif role in ("index", "size", "count"):
            numbers.append(operand)
        else:
            text = operand.decode() if role == "bytes" else operand
    a, b, c = (*numbers, 0, 0, 0)[:3]
    return f"{number} {step.operation.name} {a} {b} {c}|{text}\n"
