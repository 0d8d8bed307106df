"""Runs the Python steps of one program, and supplies the names that they and steps.c use.

Both sides write the log straight to standard output, which is a file. So it is in order, it
survives a crash, and writing it takes nothing across the bridge.
"""

import gc
import marshal
import operator
import os
import weakref
import zlib

from .model import PARAMETERS, VARIABLES

FIELDS = ("first", "second", "extra")
QUIET_COLLECTIONS = 3


class Thrown(Exception):
    """Carries a call's result in place of a return."""


def log(line):
    os.write(1, f"{line}\n".encode())


def describe(value, depth=4):
    name = type(value).__name__
    if isinstance(value, str | bytes | bytearray):
        data = value.encode(errors="surrogatepass") if isinstance(value, str) else bytes(value)
        return f"{name}({len(value)} {data[:12]!r} {zlib.crc32(data):x})"
    if isinstance(value, int | float):
        return f"{name}({value!r})"
    if depth == 0:
        return name
    if isinstance(value, dict):
        parts = [f"{describe(k, depth - 1)}: {describe(v, depth - 1)}" for k, v in value.items()]
    elif isinstance(value, list | tuple | set):
        parts = [describe(item, depth - 1) for item in value]
    elif hasattr(value, "tag"):
        held = [field for field in FIELDS if hasattr(value, field)]
        parts = [str(value.tag), *(f"{f}={describe(getattr(value, f), depth - 1)}" for f in held)]
    else:
        return name
    text = ", ".join(sorted(parts) if isinstance(value, set) else parts)
    return f"{name}({text if len(text) < 2000 else f'{len(parts)} {zlib.crc32(text.encode()):x}'})"


def set_rows(rows, item):
    for row in rows:
        row[0] = item


def collect():
    """Collects until nothing more dies."""
    quiet = 0
    while quiet < QUIET_COLLECTIONS:
        before = os.lseek(1, 0, os.SEEK_CUR)
        gc.collect()
        quiet = quiet + 1 if os.lseek(1, 0, os.SEEK_CUR) == before else 0


def toggle(cls, special):
    if special in vars(cls):
        delattr(cls, special)
    else:
        setattr(cls, special, lambda *_: 1)


def _classes(node, died):
    """New classes, since a program changes them. A `partner` can stand in for its class."""

    def initialise(self, tag):
        self.tag = tag

    finalizer = {"__del__": lambda self: died(self.tag, "__del__")}
    # Hashing by tag gives a set the same order in every process.
    methods = {"__init__": initialise, "__hash__": lambda self: self.tag, "itself": lambda s: s}
    made = {name: type(name, (), methods | finalizer) for name in ("Base", "OtherBase")}
    made |= {name: type(name, (made["Base"],), {}) for name in ("Plain", "OtherPlain")}
    made |= {name: type(name, (node,), finalizer) for name in ("Heir", "OtherHeir")}
    for name in ("Base", "Plain", "Heir"):
        made[name].partner, made[f"Other{name}"].partner = made[f"Other{name}"], made[name]
    return made | {"Real": type("Real", (float,), {})}


class Machine:
    def __init__(self, steps, program):
        self.steps, self.program = steps, program
        self.pending = iter(program["python"])
        self.running = True
        self.references = []  # A weak reference that died first would not call back.
        self.names = _classes(steps.Node, self.died) | {
            "steps": steps,
            "door": steps.Door(),
            "python": self,
            "Thrown": Thrown,
            "collect": collect,
            "toggle": toggle,
            "set_rows": set_rows,
            "floats": lambda tag, count: (tag * 10_000 + at + 0.5 for at in range(count)),
            "ref": weakref.ref,
            "setitem": operator.setitem,
            "keep": self.keep,
            "drop_all": self.drop_all,
            "take": lambda name: self.names.pop(name),
            "fresh": lambda constant: marshal.loads(marshal.dumps(constant, 2)),
            "show": lambda value: log(f"saw {describe(value)}"),
            "watcher": lambda tag, step: lambda _: self.died(tag, f"callback of step {step}"),
            "swap_class": lambda it: setattr(it, "__class__", it.partner),
            "swap_base": lambda cls: setattr(cls, "__bases__", (cls.__base__.partner,)),
        }

    def died(self, tag, how):
        if self.running:
            log(f"died {tag} {how}")

    def keep(self, reference):
        self.references.append(reference)
        return reference

    def drop_all(self):
        for name in VARIABLES:
            self.names.pop(name, None)
        self.steps.drop_all()

    def run(self):
        # C gets a copy, so that the variables never cross with it.
        self.steps.load(self.program["c"].encode(), dict(self.names))
        try:
            self.resume()
        finally:
            self.running = False

    def resume(self, *arguments):
        """Runs steps until one returns or raises."""
        self.names.update(zip(PARAMETERS, arguments, strict=False))
        for number, source, result in self.pending:
            log(f"@{number}")
            if source.startswith("return "):
                return eval(source.removeprefix("return "), self.names)
            try:
                exec(source, self.names)
            except Thrown as thrown:
                if source.startswith("raise "):
                    raise
                log("caught Thrown")
                if result:
                    self.names[result] = thrown.args[0]
        return None

    def __call__(self, *arguments, **keywords):
        return self.resume(*arguments, *keywords.values())

    def __getitem__(self, key):
        return self.resume(key)
