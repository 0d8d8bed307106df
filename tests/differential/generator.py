"""Makes a correct program from a seed, by proposing steps until the model accepts one."""

import random

from .catalogue import KINDS, OPERATIONS
from .model import ARGUMENTS, POINTERS, REGISTERS, VARIABLES, Incorrect, Model, require
from .program import Program, Step, apply

DEEPEST = 4
# The chance of each kind, which its operations share.
WEIGHTS = {"make": 5, "instance": 3, "store": 7, "fill": 4, "call": 6, "show": 3, "borrow": 5}
WEIGHTS |= {"text": 3, "get": 3, "mutate": 3, "collect": 0.4, "churn": 0.5, "error": 0.3}
WEIGHTS |= {"bulk": 0.7, "array": 3}
COUNTS = (5, 70, 600, 10_000)
LEAVING = ("return", "raise")

# Looks at all that is left. `Program` leaves out the steps that do not apply.
SURVEY = [
    *(Step(OPERATIONS["python", "show"], (place,)) for place in VARIABLES),
    Step(OPERATIONS["python", "noargs"], ("p0",)),
    Step(OPERATIONS["c", "churn"]),
    *(Step(OPERATIONS["c", "read_text"], (pointer,)) for pointer in POINTERS),
    *(Step(OPERATIONS["c", "show"], (place,)) for place in REGISTERS + ARGUMENTS),
    Step(OPERATIONS["c", "return_none"]),
]


def _text(rng, alphabets):
    alphabet, length = rng.choice(alphabets), rng.choice([2, 7, 11, 30, 200, 700, 10_000])
    return "".join(rng.choices(alphabet, k=length))


CONSTANTS = {
    "int": lambda rng: rng.choice([1, -1]) * rng.getrandbits(rng.choice([2, 8, 20, 62, 64, 100])),
    "float": lambda rng: rng.randrange(-4000, 4000) / 8,
    "str": lambda rng: _text(rng, ["abc xyz", "abc xyz", "abé ü", "aλ €", "a 𝄞"]),
    "bytes": lambda rng: _text(rng, ["abc xyz"]).encode(),
    "index": lambda rng: rng.choice([0, 0, 1, 1, 2, 3, rng.randrange(rng.choice(COUNTS))]),
    "size": lambda rng: rng.randint(1, 3),
    "name": lambda rng: rng.choice(["first", "second", "extra"]),
    "field": lambda rng: rng.choice(["first", "second"]),
    "special": lambda rng: rng.choice(["__call__", "__next__", "__index__", "__getitem__"]),
    "keep": lambda rng: rng.choice(POINTERS),
}


class _Generator:
    def __init__(self, seed, without, is_small):
        self.count_weights = [8, 6, 0, 0] if is_small else [8, 6, 3, 1]
        self.rng, self.model, self.steps = random.Random(seed), Model(), []
        # Each program favours a few kinds, so that rare steps meet each other.
        bias = {kind: self.rng.choice([0.3, 1, 1, 4]) for kind in KINDS}
        self.groups = {"python": {}, "c": {}}
        self.fills = []
        for operation in OPERATIONS.values():
            if operation.kind not in (*without, "end"):
                self.groups[operation.side].setdefault(operation.kind, []).append(operation)
                if operation.name.startswith("fill"):
                    self.fills.append(operation)
        self.weights = {kind: WEIGHTS.get(kind, 1) * bias[kind] for kind in KINDS}
        self.weights |= {"call": WEIGHTS["call"], "return": 1.5, "raise": 0.3}

    def _place(self, names, held, kinds=()):
        """One of `names` that holds one of `kinds`, and more often a young object."""
        fitting = [at for at in names if at in held and (not kinds or held[at].kind in kinds)]
        require(fitting)
        if self.rng.random() < 0.3:
            return max(fitting, key=lambda at: held[at].born)
        return self.rng.choice(fitting)

    def _operand(self, role, kinds):
        model, rng = self.model, self.rng
        if role in CONSTANTS:
            return CONSTANTS[role](rng)
        if role == "count":
            return rng.choices(COUNTS, self.count_weights)[0]
        if role == "kept":
            return self._place(POINTERS, model.pointers, kinds)
        writable = REGISTERS if model.side == "c" else VARIABLES
        if role == "out":
            empty = [place for place in writable if place not in model.places]
            return rng.choice(empty if empty and rng.random() < 0.8 else writable)
        readable = writable + ARGUMENTS if model.side == "c" else writable
        place = self._place(readable, model.places, kinds)
        return place + "!" if role in ("give", "put") and rng.random() < 0.35 else place

    def _try(self, operation):
        for _ in range(6):
            try:
                step = Step(operation, tuple(self._operand(*each) for each in operation.operands))
            except Incorrect:
                return
            try:
                apply(self.model, step)
            except Incorrect:
                continue
            self.steps.append(step)
            return

    def _propose(self, closing):
        groups = self.groups[self.model.side]
        if self.model.side == "c" and self.model.unfinished() and self.rng.random() < 0.5:
            return self.rng.choice(self.fills)
        kinds = list(groups)
        if closing:  # A blank tuple may need an item to be made for it.
            kinds = [k for k in kinds if k in LEAVING or (k == "make" and self.model.unfinished())]
        elif len(self.model.calls) >= DEEPEST:
            kinds = [kind for kind in kinds if kind not in ("call", "callback")]
        [kind] = self.rng.choices(kinds, [self.weights[kind] for kind in kinds])
        return self.rng.choice(groups[kind])

    def run(self, length):
        """The steps, as far as the last point at which no call was open."""
        complete = 0
        for _ in range(length * 20):
            closing = len(self.steps) >= length
            if not self.model.calls:
                complete = len(self.steps)
                if closing:
                    break
            self._try(self._propose(closing))
        return self.steps[:complete]


def generate(seed, *, length=100, without=(), is_small=False):
    """A program of about `length` steps, with none of the kinds in `without`.

    One that `is_small` has no long container, since stress moves the whole heap for each item.
    """
    survey = [step for step in SURVEY if step.operation.kind not in without]
    return Program(_Generator(seed, without, is_small).run(length) + survey)
