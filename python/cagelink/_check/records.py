"""Turns the native checker's records, which hold addresses, into faults."""

from __future__ import annotations

import dataclasses
import json
import re
import reprlib
import sys
from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import Any

from . import places, returns, sources
from .faults import Fault, Step

_RIVALS = ("or taken", "taken again")
# How a user takes a reference by hand, or stops a wrapper from releasing one.
_TAKES = re.compile(r"(?i)inc_?ref|newref|\.release\(\)|into_ptr|forget\(|\.leak\(")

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
    """The faults in some records, but for those that are a generator's own and cost nothing."""
    faults = (fault_of(*record) for record in records)
    # Cython's types of functions and generators are shared, and live as long as the process.
    return [f for f in faults if f.kind != "kept-type" or not _is_in_support(f.steps[0])]


def fault_of(text: str, twin: Sequence[object] = ()) -> Fault:
    """The fault in a record. `twin` holds its object, if Python has one."""
    record = json.loads(text)
    shown = short_repr(twin[0]) if twin else record.get("text")
    steps = _distinct(step_of(each, shown or "NULL") for each in record["steps"])
    if record["kind"] == "leak":
        steps = _likeliest_first(steps)
    fault = Fault(record["kind"], steps, record.get("type"), shown, record["count"])
    fault.note = record.get("note")
    if fault.kind == "leak" and steps and record.get("is_importable"):
        api = steps[0].api or ""
        imports = api.startswith("PyImport_" if fault.type == "module" else "PyObject_GetAttr")
        fault.is_of_import = _is_import(twin[0], api) if twin else imports
    return fault


def _distinct(steps: Iterable[Step]) -> list[Step]:
    """One line may have been reached by several ways."""
    kept: list[Step] = []
    for step in steps:
        if step.what not in _RIVALS or all(step.place != each.place for each in kept):
            kept.append(step)
    return kept


def _is_in_support(step: Step) -> bool:
    return places.is_support(places.Frame(step.function, step.file))


def _likeliest_first(steps: list[Step]) -> list[Step]:
    """Of the takes that may have leaked, a generator's own bookkeeping is the least likely."""

    def is_explicit(step: Step) -> bool:
        return bool(step.source and _TAKES.search(step.source[1]) and not _is_in_support(step))

    first, rivals = steps[:1], [step for step in steps[1:] if step.what in _RIVALS]
    is_automatic = first and (first[0].generated or first[0].inside or _is_in_support(first[0]))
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
