"""`cagelink.why_alive`: the path from a root to an object."""

from __future__ import annotations

import gc
import inspect
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from types import FrameType
from typing import Any

from .._check.records import short_repr, step_of
from . import bridge

_COLOURS = {"host": "lightblue", "managed": "palegreen", "C": "khaki"}


@dataclass(frozen=True)
class Hop:
    """An object on a path. `edge` says how the one before holds it, where that is known."""

    world: str
    type: str
    repr: str
    edge: str = ""


@dataclass(frozen=True)
class Path:
    """What keeps an object alive: `root` holds the first of `hops`, and the last is the object."""

    root: str
    hops: tuple[Hop, ...]

    def __str__(self) -> str:
        lines = [
            f"  -> {h.edge}{' ' * bool(h.edge)}[{h.world}] {h.type} {h.repr}" for h in self.hops
        ]
        return "\n".join([self.root, *lines])

    def dot(self) -> str:
        """The path in Graphviz's language."""

        def quoted(text: str) -> str:
            return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'

        lines = ["node [shape=box, style=filled]", f"0 [label={quoted(self.root)}, shape=ellipse]"]
        for number, hop in enumerate(self.hops, 1):
            label = quoted(f"{hop.type} ({hop.world})\n{hop.repr}")
            lines.append(f"{number} [label={label}, fillcolor={_COLOURS[hop.world]}]")
            lines.append(f"{number - 1} -> {number} [label={quoted(hop.edge)}]")
        return "digraph why_alive {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"

    def write(self, file: str | os.PathLike[str]) -> None:
        """Writes a `.dot` or `.gv` file, or has Graphviz draw any other format, such as `.svg`."""
        form = os.path.splitext(file)[1].removeprefix(".").lower()
        if form in ("", "dot", "gv"):
            with open(file, "w", encoding="utf-8") as output:
                output.write(self.dot())
            return
        try:
            command = ["dot", f"-T{form}", f"-o{os.fspath(file)}"]
            subprocess.run(command, input=self.dot().encode(), check=True)
        except FileNotFoundError:
            message = f"a .{form} picture needs Graphviz's `dot`; a .dot file does not"
            raise FileNotFoundError(message) from None


def _roots(innermost: FrameType) -> tuple[list[str], list[object]]:
    """The modules, and the local variables of every thread, with a name for each."""
    names = [f"module {name}" for name in list(sys.modules)]
    objects: list[object] = list(sys.modules.values())
    frame: FrameType | None
    for top in (sys._current_frames() | {__import__("_thread").get_ident(): innermost}).values():
        frame = top
        while frame:
            where = f"{frame.f_code.co_name} ({frame.f_code.co_filename}:{frame.f_lineno})"
            if frame.f_code.co_flags & inspect.CO_OPTIMIZED:
                variables = frame.f_locals
                names += [f"local variable {name} of {where}" for name in variables]
                objects += variables.values()
                if type(variables) is dict:  # A copy, which would keep them all alive.
                    variables.clear()
            elif (
                vars(sys.modules.get(frame.f_globals.get("__name__", ""), sys))
                is not frame.f_locals
            ):
                names.append(f"the variables of {where}")
                objects.append(frame.f_locals)
            frame = frame.f_back
    return names, objects


def _edge(holder: object, item: object) -> str:
    if isinstance(holder, dict):
        keys = (key for key, value in dict.items(holder) if value is item)
        return next((f"[{short_repr(key)}]" for key in keys), "")
    if type(holder) in (list, tuple):
        return next((f"[{n}]" for n, value in enumerate(holder) if value is item), "")  # type: ignore[arg-type, var-annotated]
    try:
        attributes = object.__getattribute__(holder, "__dict__")
    except AttributeError:
        return ""
    names = (name for name, value in attributes.items() if value is item)
    return ".__dict__" if attributes is item else next((f".{name}" for name in names), "")


def _root_name(root: Any, names: list[str]) -> str:
    match root:
        case int():
            return names[root]
        case "static", name:
            return f"C variable {name}"
        case "c", None:
            return "a reference that C holds"
        case "c", taken:
            return f"a reference that C holds, {step_of(json.loads(taken))}"
    return "a reference that the interpreter or an ordinary extension holds"


def path_to(boxed: list[object], caller: FrameType) -> Path | None:
    """The path to the one item of `boxed`, which is taken not to hold it."""
    native = bridge.running()
    names, roots = _roots(caller)
    found = native.path_to(boxed, gc.get_objects(), roots, caller.f_globals)
    if found is None:
        return None
    hops: list[Hop] = []
    holder: list[object] = []
    for world, (type_name, text, twin) in found[1]:
        edge = _edge(holder[0], twin[0]) if holder and twin else ""
        if twin and world == "host":
            type_name, text = type(twin[0]).__name__, short_repr(twin[0])
        hops.append(Hop(world, type_name, text, edge))
        holder = twin
    return Path(_root_name(found[0], names), tuple(hops))
