"""What the checker reports, as plain data."""

from __future__ import annotations

import dataclasses
import functools
import json
import os
import types
import typing
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from . import text
from .places import Frame

# What the step says by which a leak escaped, without an error and with one.
EXITS = ("left", "failed")

_field_types = functools.cache(typing.get_type_hints)


def _read(kind: Any, value: Any, name: str) -> Any:
    """A value from JSON as the type `kind`. `TypeError` names the field that does not fit."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return None if value is None else _read(parts[0], value, name)
    if origin in (list, tuple) and isinstance(value, list):
        return origin(_read(parts[0], item, name) for item in value)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type) and isinstance(value, dict):
        # A later release may have added fields.
        fields = _field_types(kind).items()
        return kind(**{n: _read(part, value[n], n) for n, part in fields if n in value})
    if type(value) is not kind:
        raise TypeError(f"`{name}` cannot be {json.dumps(value):.40}")
    return value


@dataclass(frozen=True)
class Step:
    """Something that C did. Without line information, `function` is a symbol and a distance.

    `source` is the line between its neighbours. `inside` are the frames of others' code that the
    line led to, and `generated` is the line in C if the user wrote Cython.
    """

    what: str
    api: str | None = None
    function: str | None = None
    file: str | None = None
    line: int | None = None
    library: str | None = None
    offset: int | None = None
    inlined_in: tuple[str, ...] = ()
    python: str | None = None
    source: tuple[str, ...] = ()
    callers: tuple[Frame, ...] = ()
    inside: tuple[Frame, ...] = ()
    generated: Frame | None = None

    @property
    def place(self) -> str:
        return str(Frame(self.function, self.file, self.line, self.library, self.offset))

    def __str__(self) -> str:
        outer = f", inlined in {self.inlined_in[0]}" if self.inlined_in else ""
        if self.api and self.what in ("called", "last call"):
            return f"{self.what} {self.api} in {self.place}{outer}"
        if self.what in EXITS:
            way = f"after {self.api} in" if self.api else "by the return in"
            return f"escaped{' with an error' * (self.what == 'failed')} {way} {self.place}"
        by = f"by {self.api} in" if self.api else "in" if self.what == "crashed" else "by"
        return f"{self.what} {by} {self.place}{outer}"


@dataclass
class Fault:
    """One mistake in C, however often it happened. The first of `steps` is the line at fault.

    `also_from` are the other calls that led to that line. `exits` are how a leak escaped.
    If only a `trial` has shown it, `failed_allocation` is what that provoked, of whatever sort.
    """

    kind: str
    steps: list[Step]
    type: str | None = None
    repr: str | None = None
    count: int = 1
    tests: list[str] = field(default_factory=list)
    failed_allocation: Step | None = None
    is_of_import: bool = False
    note: str | None = None
    also_from: list[Frame] = field(default_factory=list)
    exits: list[Step] = field(default_factory=list)
    is_of_generator: bool = False
    trial: str | None = None
    replay: str | None = None

    @staticmethod
    def of_json(data: dict[str, Any]) -> Fault:
        fault: Fault = _read(Fault, data, "faults")
        return fault

    def as_json(self) -> dict[str, Any]:
        data: dict[str, Any] = json.loads(json.dumps(dataclasses.asdict(self)))
        return data

    @property
    def key(self) -> tuple[str, str]:
        """What repeats of a fault have in common."""
        first = self.steps[0] if self.steps else Step("")
        place = f"{first.function} {first.file}:{first.line}" if first.file else first.place
        return self.kind, place + self.detail

    @property
    def detail(self) -> str:
        """One function may serve several types, and the fields of several cycles."""
        is_of_type = self.kind in ("untraversed-cycle", "uncleared-cycle", "unvisited-type")
        return (self.note or "") * is_of_type

    @property
    def called_from(self) -> list[Frame]:
        """Each line that called the function at fault."""
        return [*(self.steps[0].callers[:1] if self.steps else ()), *self.also_from]

    def __str__(self) -> str:
        return text.describe(self)


def in_current_test(faults: list[Fault]) -> list[Fault]:
    """Lays faults to the test that is running, in this process or in one that started it."""
    if test := os.environ.get("PYTEST_CURRENT_TEST"):
        for fault in faults:
            fault.tests = [test.rpartition(" (")[0]]
    return faults


def merge(faults: Iterable[Fault]) -> list[Fault]:
    """Adds up the repeats of each fault."""
    merged: dict[tuple[str, str], Fault] = {}
    for fault in faults:
        empty = dataclasses.replace(fault, count=0, tests=[], also_from=[], exits=[])
        _add(merged.setdefault(fault.key, empty), fault)
    leaks = [fault for fault in merged.values() if fault.kind == "leak" and fault.steps]
    # A library may take a reference with no call of the API, and then only the function is known.
    exact = {_function_of(leak): leak for leak in leaks[::-1] if _is_through_library(leak.steps[0])}
    for leak in leaks:
        is_vague = leak.steps[0].what == "taken" and not leak.steps[0].api
        if is_vague and exact.get(_function_of(leak), leak) is not leak:
            _add(exact[_function_of(leak)], merged.pop(leak.key))
    return list(merged.values())


def _add(total: Fault, fault: Fault) -> None:
    total.count += fault.count
    total.tests += [test for test in fault.tests if test not in total.tests[-1:]]
    total.is_of_generator &= fault.is_of_generator
    total.failed_allocation = fault.failed_allocation and total.failed_allocation
    if not fault.trial:
        total.trial = total.replay = None
    total.exits += [each for each in fault.exits if str(each) not in map(str, total.exits)]
    for caller in fault.called_from:
        if str(caller) not in map(str, total.called_from):
            total.also_from.append(caller)


def _function_of(fault: Fault) -> tuple[str | None, ...]:
    return fault.steps[0].library, fault.steps[0].function, fault.type


def _is_through_library(step: Step) -> bool:
    return bool(step.api and step.inside and step.inside[-1].library != step.library)
