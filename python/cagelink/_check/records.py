"""Turns the native checker's records, which hold addresses, into faults."""

from __future__ import annotations

import dataclasses
import json
import os
import re
import reprlib
import shlex
import signal
import sys
from collections.abc import Iterable, Sequence
from itertools import chain, takewhile
from types import ModuleType
from typing import Any

from . import authorship, legality, places, returns, sources
from .authorship import is_in_support
from .faults import EXITS, Fault, Step

_LOWEST_ADDRESS = 1 << 16
_FAILURES = ("after a failure", "after an exception was raised")
_RIVALS = ("or taken", "taken again")
# How a user takes a reference by hand, or stops a wrapper from releasing one.
_TAKES = re.compile(r"(?i)inc_?ref|newref|\.release\(\)|into_ptr|forget\(|\.leak\(")
_ADDRESSES = re.compile(r"(?<!&)&[\s(]*PyTuple_GET_ITEM")
_VERSION_TEST = re.compile(r"PY_VERSION_HEX|PY_MINOR_VERSION|IMMORTAL")

_short = reprlib.Repr()
_short.maxstring = _short.maxother = 60


def short_repr(value: object) -> str:
    """A one-line `repr` that cannot fail."""
    try:
        return " ".join(_short.repr(value).split())
    except Exception:
        return f"<{type(value).__name__} object>"


def step_at(
    what: str,
    api: str,
    at: places.Binary,
    callers: Sequence[places.Binary] = (),
    line: int = 0,
    is_function: bool = False,
) -> Step:
    """The step at an offset in a library. `line` is the one that a macro passed, if any."""
    place = places.find(at, callers, line, is_function)
    if place.inside and place.inside[-1].library != place.frame.library:
        # The user called another library's function, and that called ours.
        api = (place.inside[-1].function or api).partition("+0x")[0]
    return Step(
        what,
        api or None,
        **dataclasses.asdict(place.frame),
        inlined_in=tuple(map(str, place.inlined_in)),
        source=sources.around(place.frame.file, place.frame.line),
        callers=place.callers,
        inside=place.inside,
        generated=place.generated,
    )


def step_of(record: dict[str, Any], result: str | None = None) -> Step:
    """`result` is what a step that returns is known to return, as in `returns.find_line`."""
    what, api = record["what"], record["action"]
    step = Step(what, api or None)
    callers = [(caller[0], caller[1]) for caller in record["callers"] if caller]
    if at := record["binary"]:
        step = step_at(what, api, (at[0], at[1]), callers, record["line"], record["is_function"])
    if step.file and step.line and what.startswith("returned") and not step.generated:
        line = returns.find_line(step.file, step.line, result)
        step = dataclasses.replace(step, line=line, source=sources.around(step.file, line))
    if record["python"]:
        file, line, function = record["python"]
        step = dataclasses.replace(step, python=f"{sources.relative(file)}:{line} in {function}")
    return step


def faults_of(records: Iterable[tuple[str, Sequence[object]]]) -> list[Fault]:
    """The faults in some records, but for those that the source shows to be none."""
    faults = ((fault_of(*each), json.loads(each[0])) for each in records)
    return [fault for fault, record in faults if not _is_right(fault, record)]


def _is_right(fault: Fault, record: dict[str, Any]) -> bool:
    if not fault.steps:
        return False
    first = fault.steps[0]
    if fault.trial and legality.is_ruled_out(fault.failed_allocation or first, record["operand"]):
        return True
    if first.what == "read or addressed":
        fault.steps[0] = dataclasses.replace(first, what="read")
        line = first.source[1] if first.source and not first.inside else ""
        return "PyTuple_GET_ITEM" not in line or bool(_ADDRESSES.search(line))
    if (fault.kind, fault.type, first.api) == ("leak", "NoneType", "PyList_SET_ITEM"):
        # In Python's copy of a list, `None` stands for an item that is not set.
        return len(fault.steps) == 1
    if fault.kind != "over-release" or not record.get("is_immortal"):
        return False
    # What is compiled for this Python alone need not count its immortal objects.
    is_generated = any(step.generated or step.inside or is_in_support(step) for step in fault.steps)
    return is_generated or any(map(_tests_version, fault.steps))


def _tests_version(step: Step) -> bool:
    """Whether the function around a step has a branch for some versions of Python."""
    lines, at = sources.lines(step.file or ""), step.line or 0
    parts = (reversed(lines[:at]), lines[at:])
    body = (takewhile(lambda line: not line.startswith("}"), part) for part in parts)
    return any(map(_VERSION_TEST.search, chain.from_iterable(body)))


def _exit_of(step: Step, taken: Step) -> Step:
    """`step` is the call's last use of the API. This gives the `return` after it, if known."""
    own = places.Frame(step.function, step.file, step.line, step.library, step.offset)
    holders = [taken.function, *(frame.function for frame in taken.callers)]
    shared = (f for name in holders for f in (own, *step.callers) if f.function == name)
    frame = next(shared, own)
    line = None
    if frame.file and frame.line and not step.generated:
        line = returns.find_exit(frame.file, frame.line, step.what == "failed")
    api = None if line else step.api if frame is own else "a call"
    frame = dataclasses.replace(frame, line=line or frame.line)
    around = sources.around(frame.file, frame.line)
    return Step(step.what, api, **dataclasses.asdict(frame), source=around)


def fault_of(text: str, twin: Sequence[object] = ()) -> Fault:
    """The fault in a record. `twin` holds its object, if Python has one."""
    record = json.loads(text)
    shown = short_repr(twin[0]) if twin else record.get("text")
    steps = _distinct(step_of(each, shown or "NULL") for each in record["steps"])
    exits = {str(it): it for it in (_exit_of(s, steps[0]) for s in steps if s.what in EXITS)}
    steps = [step for step in steps if step.what not in EXITS]
    if record["kind"] == "leak":
        steps = _likeliest_first(steps)
    fault = Fault(record["kind"], steps, record.get("type"), shown, record["count"])
    fault.note, fault.exits = record.get("note"), list(exits.values())
    if failed := record.get("failed"):
        fault.failed_allocation, fault.trial = step_of(failed), record["trial"]
        fault.replay = shlex.join(
            ["cagelink", "run", "--replay", record["trial"], *sys.orig_argv[1:]]
        )
    if fault.kind == "crash":
        _explain_crash(fault, record)
    fault.is_of_generator = authorship.is_of_generator(fault)
    if fault.kind == "leak" and steps and record.get("is_importable"):
        api = steps[0].api or ""
        imports = api.startswith("PyImport_" if fault.type == "module" else "PyObject_GetAttr")
        fault.is_of_import = _is_import(twin[0], api) if twin else imports
    return fault


def _explain_crash(fault: Fault, record: dict[str, Any]) -> None:
    """A record with no signal is that of a trial that never ended."""
    name, fault.note = "a hang", "the call returns at once if nothing fails"
    if number := record.get("signal"):
        name, address = signal.Signals(number).name, record.get("address")
        fault.note = f"{name} ({signal.strsignal(number)})"
        if address is not None and number in (signal.SIGSEGV, signal.SIGBUS):
            through_null = ", through a null pointer" * (0 <= address < _LOWEST_ADDRESS)
            fault.note += f" at {address:#x}{through_null}"
        fault.note += f", in {os.path.basename(record['inside'])}" if "inside" in record else ""
        lines = record["said"].strip().splitlines()
        for said in [it for it in lines if it.startswith("Fatal Python error")][:1] or lines[-1:]:
            fault.note += f", after it printed: {said}"
    failed = fault.failed_allocation
    if failed and (failed.what in _FAILURES or not fault.steps):
        # The line to mend is the one that ignored the failure.
        first = dataclasses.replace(failed, what=f"{name} {failed.what}")
        fault.steps, fault.failed_allocation = [first, *fault.steps[:1]], None


def _distinct(steps: Iterable[Step]) -> list[Step]:
    """One line may have been reached by several ways."""
    kept: list[Step] = []
    for step in steps:
        if step.what not in _RIVALS or all(step.place != each.place for each in kept):
            kept.append(step)
    return kept


def _likeliest_first(steps: list[Step]) -> list[Step]:
    """Of the takes that may have leaked, a generator's own bookkeeping is the least likely."""

    def is_explicit(step: Step) -> bool:
        return bool(step.source and _TAKES.search(step.source[1]) and not is_in_support(step))

    first, rivals = steps[:1], [step for step in steps[1:] if step.what in _RIVALS]
    is_automatic = first and (first[0].generated or first[0].inside or is_in_support(first[0]))
    chosen = next(filter(is_explicit, rivals), None)
    if chosen and is_automatic and not is_explicit(first[0]):
        return [dataclasses.replace(chosen, what=first[0].what)]
    again = [step for step in rivals if step.what == "taken again"]
    return [step for step in steps if step not in again[1:]]


def _is_import(value: object, api: str) -> bool:
    """Whether `api` got `value` as `import a` or `from a import B` would. Such things never die."""
    if type(value) is ModuleType:
        return api.startswith("PyImport_") and sys.modules.get(value.__name__) is value
    if not issubclass(type(value), type) or not api.startswith("PyObject_GetAttr"):
        return False
    module = sys.modules.get(getattr(value, "__module__", ""))
    return getattr(module, "__dict__", {}).get(getattr(value, "__name__", "")) is value
