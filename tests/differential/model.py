"""An abstract heap that knows which objects are still owned, and so which pointers C may use."""

from dataclasses import dataclass, field

REGISTERS = ("r0", "r1", "r2", "r3", "r4", "r5")
ARGUMENTS = ("r6", "r7")  # Each entry to C borrows its arguments here.
VARIABLES = ("p0", "p1", "p2", "p3", "p4", "p5")
PARAMETERS = ("p4", "p5")  # Each callback binds its arguments here.
POINTERS = ("k0", "k1", "k2")

ATOMS = ("int", "float", "str", "bytes", "real")
INSTANCES = ("plain", "heir", "node", "box")


class Incorrect(Exception):
    """The step would be a fault, or have no defined result. The model is left unchanged."""


def require(condition):
    if not condition:
        raise Incorrect


@dataclass(eq=False)
class Object:
    kind: str
    born: int  # The number of the step that made it, which is an instance's tag.
    value: object = None  # An atom's value, a bytearray's size or a weak reference's target.
    items: list = field(default_factory=list)
    entries: dict = field(default_factory=dict)  # (key, value) by `key()`, or (value,) by name.
    missing: int = 0  # How many more times C must fill it.
    grows: bool = False  # Whether each fill also sets its size.
    depth: int = 0  # How many calls were open when it was made.
    shared: bool = False  # Whether it may ever have had two references.

    def referents(self):
        return self.items + [part for entry in self.entries.values() for part in entry]

    def pointed_into(self):
        """What a kept pointer to this relies on. One to "rows" is a table of their arrays."""
        return self.items if self.kind == "rows" else [self]

    def key(self):
        """What it equals as a key. It must hash alike in every process."""
        if self.kind == "tuple":
            return tuple(item.key() for item in self.items)
        require(self.kind in ATOMS + INSTANCES)
        return self.value if self.kind in ATOMS else self


def reach(*roots):
    found, pending = set(roots), list(roots)
    while pending:
        holder = pending.pop()
        fresh = set(holder.referents()) - found
        found |= fresh
        pending += [each for each in fresh if each.items or each.entries]
    return found


@dataclass
class Call:
    result: str | None
    arguments: list
    lent: list  # Registers whose references the call relies on.


class Model:
    def __init__(self):
        self.number = 0
        self.places = {}  # Registers and variables that can be read.
        self.borrowed = set()
        self.pointers = {}  # The object that each kept pointer points into.
        self.calls = []
        self.live = set()
        self.lost = {}  # By tag, the step at which each object lost its last path from a root.
        self.collected = 0  # The step of the last collection.

    @property
    def side(self):
        return "c" if len(self.calls) % 2 else "python"

    def new(self, kind, **details):
        made = Object(kind, self.number, depth=len(self.calls), **details)
        self.live.add(made)
        return made

    def owns(self, place):
        return place in self.places and place not in self.borrowed

    def is_lent(self, place):
        return any(place in call.lent for call in self.calls)

    def unfinished(self):
        return [each for each in self.live if each.missing]

    def assign(self, place, target, *, borrowed=False):
        target.shared |= target.born != self.number
        self.places[place] = target
        (self.borrowed.add if borrowed else self.borrowed.discard)(place)

    def move_from(self, place):
        """Its reference goes elsewhere. C can go on using the pointer."""
        if place in VARIABLES:
            del self.places[place]
        else:
            self.borrowed.add(place)

    def may_hold(self, container, *items):
        """Refuses a cycle that could pass through a Box, which nothing would ever free."""
        reached = reach(*items)
        require(container not in reached or all(each.kind != "box" for each in reached))

    def forget_pointers(self, target):
        self.pointers = {
            at: to for at, to in self.pointers.items() if target not in to.pointed_into()
        }

    def end_step(self):
        """Forgets every pointer to what no root reaches, even if a dead cycle still holds it."""
        roots = [target for place, target in self.places.items() if place not in self.borrowed]
        live = reach(*roots, *(each for call in self.calls for each in call.arguments))
        if live == self.live:
            return
        self.lost |= {each.born: self.number for each in self.live - live if each.kind in INSTANCES}
        self.live = live
        self.places = {place: to for place, to in self.places.items() if to in live}
        self.pointers = {at: to for at, to in self.pointers.items() if live >= {*to.pointed_into()}}
