"""What the checker reports, as plain data and as text."""

from __future__ import annotations

import dataclasses
import json
import os
import re
import reprlib
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from .. import _host, _paths
from . import returns

KINDS = {
    "leak": "a reference is never released",
    "over-release": "a reference is given up that C does not own",
    "use-after-release": "an object is used after its last reference was given up",
    "dangling-borrow": "a borrowed reference is used after its container let go",
    "unfilled-item": "a tuple or list reaches Python with an item unset",
    "buffer-leak": "a buffer is never released",
    "no-gil": "the C API is used without the GIL",
    "result-with-exception": "a result is returned with an exception set",
    "null-without-exception": "NULL is returned with no exception set",
    "null-object": "NULL is given where an object is needed",
    "bad-traverse": "tp_traverse visits a reference that it does not own",
    "crash": "the process dies or hangs",
}

# Where pip unpacked an sdist. It is gone, so a file is named by its place in the sdist.
_UNPACKED = re.compile(r".*/pip-[a-z]+-[^/]+/([^/]+)_[0-9a-f]{32}/")

_short = reprlib.Repr()
_short.maxstring = _short.maxother = 60


def short_repr(value: object) -> str:
    """A one-line `repr` that cannot fail."""
    try:
        return " ".join(_short.repr(value).split())
    except Exception:
        return f"<{type(value).__name__} object>"


def _is_import(value: object, api: str) -> bool:
    """Whether `api` got `value` as `import a` or `from a import B` would. Such things never die."""
    if type(value) is ModuleType:
        return api.startswith("PyImport_") and sys.modules.get(value.__name__) is value
    if not issubclass(type(value), type) or not api.startswith("PyObject_GetAttr"):
        return False
    module = sys.modules.get(getattr(value, "__module__", ""))
    return getattr(module, "__dict__", {}).get(getattr(value, "__name__", "")) is value


def _relative(path: str) -> str:
    try:
        return os.path.normpath(path).removeprefix(os.getcwd() + os.sep)
    except OSError:
        return path


@dataclass(frozen=True)
class Step:
    """Something that C did. Without line information, `function` is a symbol and a distance."""

    what: str
    api: str | None = None
    function: str | None = None
    file: str | None = None
    line: int | None = None
    library: str | None = None
    offset: int | None = None
    inlined_in: tuple[str, ...] = ()
    python: str | None = None

    @staticmethod
    def at(
        what: str, api: str, library: str, offset: int, line: int = 0, *, is_function: bool = False
    ) -> Step:
        """The step at an offset in a library. `line` is the one that a macro passed, if any."""
        frames, symbol = _host.native().locate(library, offset)
        headers = os.path.realpath(_paths.headers())
        frames = [(name, path and _UNPACKED.sub(r"\1/", path), n) for name, path, n in frames]
        frames = frames[-1:] if is_function else frames
        # Our headers' inline functions say nothing, wherever the headers were at build time.
        while len(frames) > 1 and (
            (frames[0][0] or "").startswith(("_Py_", "_PyTuple_Fill"))
            or os.path.realpath(frames[0][1] or ".").startswith(headers)
        ):
            del frames[0]
        function, file, found_line = frames[0] if frames else (None, None, None)
        if symbol and not function:
            function = f"{symbol[0]}+{symbol[1]:#x}"
        # A compiler may split a function, and inline its first part into the other.
        callers = [frame for frame in frames[1:] if frame[0] != function]
        outer = tuple(f"{name} ({_relative(path or '?')}:{n})" for name, path, n in callers)
        file = file and os.path.normpath(file)
        return Step(what, api or None, function, file, line or found_line, library, offset, outer)

    @staticmethod
    def of_native(raw: dict[str, Any], result: str | None = None) -> Step:
        """`result` is what a step that returns is known to return, as in `returns.find_line`."""
        step = Step(raw["what"], raw["action"] or None)
        if raw["binary"]:
            (library, offset), is_function = raw["binary"], raw["is_function"]
            step = Step.at(
                step.what, raw["action"], library, offset, raw["line"], is_function=is_function
            )
        if step.file and step.line and step.what.startswith("returned"):
            step = dataclasses.replace(step, line=returns.find_line(step.file, step.line, result))
        if code := raw["code"]:
            python = f"{_relative(code.co_filename)}:{raw['python_line']} in {code.co_name}"
            step = dataclasses.replace(step, python=python)
        return step

    @property
    def place(self) -> str:
        if self.file:
            return f"{self.function} ({_relative(self.file)}:{self.line})"
        if self.library:
            line = f", line {self.line}" if self.line else ""
            binary = f"{os.path.basename(self.library)}+{self.offset:#x}"
            return f"{self.function or '?'} ({binary}{line})"
        return "the bridge"

    def __str__(self) -> str:
        if self.api and self.what in ("called", "last call"):
            return f"{self.what} {self.api} in {self.place}"
        by = f" by {self.api} in" if self.api else " by"
        outer = f", inlined in {self.inlined_in[0]}" if self.inlined_in else ""
        return f"{self.what}{by} {self.place}{outer}"


@dataclass
class Fault:
    """One mistake in C, however often it happened. The first of `steps` is the line at fault."""

    kind: str
    steps: list[Step]
    type: str | None = None
    repr: str | None = None
    count: int = 1
    tests: list[str] = field(default_factory=list)
    failed_allocation: Step | None = None
    is_of_import: bool = False

    @staticmethod
    def of_native(raw: dict[str, Any]) -> Fault:
        type_name, text, twin = raw["subject"] or (None, None, [])
        text = short_repr(twin[0]) if twin else text
        steps = [Step.of_native(step, text or "NULL") for step in raw["steps"]]
        fault = Fault(raw["kind"], steps, type_name, text, raw["count"])
        if fault.kind == "leak" and twin and steps:
            fault.is_of_import = _is_import(twin[0], steps[0].api or "")
        return fault

    @staticmethod
    def of_json(data: dict[str, Any]) -> Fault:
        def step(fields: dict[str, Any]) -> Step:
            return dataclasses.replace(Step(**fields), inlined_in=tuple(fields["inlined_in"]))

        failed = data["failed_allocation"] and step(data["failed_allocation"])
        steps = [step(fields) for fields in data["steps"]]
        return dataclasses.replace(Fault(**data), steps=steps, failed_allocation=failed)

    def as_json(self) -> dict[str, Any]:
        data: dict[str, Any] = json.loads(json.dumps(dataclasses.asdict(self)))
        return data

    @property
    def key(self) -> tuple[str, str]:
        """What repeats of a fault have in common."""
        return self.kind, self.steps[0].place if self.steps else ""

    def __str__(self) -> str:
        times = f" ({self.count} times)" if self.count > 1 else ""
        lines = [f"{self.kind}: {KINDS[self.kind]}{times}"]
        lines += [f"  object: {self.type} {self.repr}"] if self.type else []
        lines += [f"  {step}" for step in [*self.steps, self.failed_allocation] if step]
        lines += [f"  Python: {step.python}" for step in self.steps if step.python][:1]
        more = f", and {len(self.tests) - 1} more" if len(self.tests) > 1 else ""
        lines += [f"  test: {test}{more}" for test in self.tests[:1]]
        return "\n".join(lines)


def merge(faults: Iterable[Fault]) -> list[Fault]:
    """Adds up the repeats of each fault."""
    merged: dict[tuple[str, str], Fault] = {}
    for fault in faults:
        first = merged.setdefault(fault.key, dataclasses.replace(fault, count=0, tests=[]))
        first.count += fault.count
        first.tests += [test for test in fault.tests if test not in first.tests[-1:]]
    return list(merged.values())


def render(faults: list[Fault]) -> str:
    """The faults as text, and how many there are."""
    total = f"cagelink: {len(faults)} fault{'s' * (len(faults) != 1)} found"
    return "\n\n".join([*map(str, faults), total])


def write_json(path: str, faults: list[Fault]) -> None:
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    with open(path, "w") as file:
        json.dump({"faults": [fault.as_json() for fault in faults]}, file, indent=1)
        file.write("\n")


def read_json(path: str) -> list[Fault]:
    """The faults in a file, which a process that crashed may not have written."""
    try:
        with open(path) as file:
            return [Fault.of_json(data) for data in json.load(file)["faults"]]
    except (OSError, ValueError):
        return []
