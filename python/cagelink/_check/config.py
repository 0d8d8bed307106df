"""The `[tool.cagelink]` table of pyproject.toml."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from .._settings import parse_freeing
from .faults import KINDS, Fault

_TYPES = {
    "collector": str,
    "free": str,
    "stress-every": int,
    "fail-allocations": bool,
    "json": str,
    "leaked-imports": bool,
    "set-up-leaks": bool,
    "suppressions": list,
}
_PATTERNS = ("kind", "function", "file", "library", "type", "test")


@dataclass(frozen=True)
class Config:
    """A project's settings. Each suppression maps some of `_PATTERNS` to a glob."""

    environment: dict[str, str] = field(default_factory=dict)
    fail_allocations: bool = False
    json: str | None = None
    suppressions: list[dict[str, str]] = field(default_factory=list)
    reports_leaked_imports: bool = False
    reports_set_up_leaks: bool = False

    def suppresses(self, fault: Fault) -> bool:
        if fault.is_of_import and not self.reports_leaked_imports:
            return True
        steps = fault.steps
        facts: dict[str, list[str | None]] = {
            "kind": [fault.kind],
            "function": [step.function for step in steps],
            "file": [step.file for step in steps],
            "library": [step.library for step in steps],
            "type": [fault.type],
            "test": [*fault.tests],
        }
        facts["function"] += [outer.rpartition(" (")[0] for s in steps for outer in s.inlined_in]

        def matches(name: str, glob: str) -> bool:
            globs = [glob, f"*/{glob}"] if name in ("file", "library") else [glob]
            return any(fact and fnmatchcase(fact, g) for fact in facts[name] for g in globs)

        return any(all(matches(*item) for item in rule.items()) for rule in self.suppressions)


def load(folder: Path) -> Config:
    """Reads the nearest pyproject.toml, from `folder` up. `ValueError` names its fault."""
    path = _nearest(folder)
    if path is None:
        return Config()
    try:
        return _parse(_table(path), path.parent)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def load_freeing(folder: Path) -> dict[str, str]:
    """The variable for `free`, the one setting that a run without the checker follows."""
    path = _nearest(folder)
    try:
        is_set = path is not None and "free" in _table(path)
    except (ValueError, OSError):  # The file may be some other project's.
        is_set = False
    return {"CAGELINK_FREE": load(folder).environment["CAGELINK_FREE"]} if is_set else {}


def _nearest(folder: Path) -> Path | None:
    candidates = (parent / "pyproject.toml" for parent in [folder, *folder.parents])
    return next((path for path in candidates if path.is_file()), None)


def _table(path: Path) -> Any:
    return tomllib.loads(path.read_text("utf-8-sig")).get("tool", {}).get("cagelink", {})


def _parse(table: dict[str, Any], folder: Path) -> Config:
    for name, value in table.items():
        if name not in _TYPES:
            raise ValueError(f"tool.cagelink has no setting {name!r}; it has {', '.join(_TYPES)}")
        if type(value) is not _TYPES[name]:
            raise ValueError(f"tool.cagelink.{name} must be of type {_TYPES[name].__name__}")
    try:
        parse_freeing(table.get("free", "deferred"))
    except ValueError as error:
        raise ValueError(f"tool.cagelink.free: {error}") from None
    variables = {
        "collector": "CAGELINK_COLLECTOR",
        "stress-every": "CAGELINK_STRESS",
        "free": "CAGELINK_FREE",
    }
    return Config(
        {variable: str(table[name]) for name, variable in variables.items() if name in table},
        table.get("fail-allocations", False),
        str(folder / table["json"]) if "json" in table else None,
        [_suppression(rule) for rule in table.get("suppressions", [])],
        table.get("leaked-imports", False),
        table.get("set-up-leaks", False),
    )


def _suppression(rule: object) -> dict[str, str]:
    if not isinstance(rule, dict) or not all(isinstance(value, str) for value in rule.values()):
        raise ValueError(f'a suppression is a table such as {{ function = "f" }}, not {rule!r}')
    patterns = {name: glob for name, glob in rule.items() if name != "reason"}
    if not patterns or not patterns.keys() <= set(_PATTERNS):
        raise ValueError(f"a suppression takes one or more of {', '.join(_PATTERNS)}: {rule!r}")
    if not any(fnmatchcase(kind, patterns.get("kind", "*")) for kind in KINDS):
        raise ValueError(f"{patterns['kind']!r} is no kind of fault; there are {', '.join(KINDS)}")
    return patterns
