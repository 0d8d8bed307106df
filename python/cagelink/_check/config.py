"""The `[tool.cagelink]` table of pyproject.toml, and the flags that stand for its settings."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._base import paths
from .._base.variables import VARIABLES
from .kinds import KINDS

if TYPE_CHECKING:
    from .faults import Fault

_TYPES: dict[str, tuple[type, ...]] = {
    "allow-unchecked": (bool,),
    "annotations": (bool,),
    "baseline": (str,),
    "collector": (str,),
    "coverage": (str,),
    "fail-allocations": (bool,),
    "free": (str,),
    "heap-limit": (str, int),
    "hunt": (bool,),
    "json": (str,),
    "leaked-imports": (bool,),
    "sarif": (str,),
    "set-up-leaks": (bool,),
    "stress-every": (int,),
    "suppressions": (list,),
    "verify": (bool,),
}
_TRIAL = re.compile(r"([0-9a-f]{1,16})-([0-9]{1,18})")
_FILES = ("coverage", "json", "sarif", "baseline")
_PATTERNS = ("kind", "function", "file", "library", "type", "test")


@dataclass(frozen=True)
class Config:
    """The settings of the project in `root`, by their names in the table. A flag wins."""

    root: str
    table: dict[str, Any] = field(default_factory=dict)
    flags: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.flags.get(name, self.table.get(name))

    def with_flags(self, flags: dict[str, Any]) -> Config:
        """These settings, under `flags`."""
        given = {n: os.path.abspath(v) if v and n in _FILES else v for n, v in flags.items()}
        if given.get("replay") and not _TRIAL.fullmatch(given["replay"]):
            raise ValueError(
                f"{given['replay']!r} names no trial; take one from a report's `replay`"
            )
        return Config(self.root, self.table, self.flags | given)

    @property
    def makes_trials(self) -> bool:
        return bool(self["fail-allocations"] or self["hunt"] or self["replay"])

    @property
    def replayed(self) -> tuple[int, int] | None:
        """The one trial to make, as the native module knows it."""
        found = _TRIAL.fullmatch(self["replay"] or "")
        return (int(found[1], 16), int(found[2])) if found else None

    @property
    def environment(self) -> dict[str, str]:
        """The variables for the table's settings. One that is already set wins."""
        found = {VARIABLES[n][0]: str(v) for n, v in self.table.items() if n in VARIABLES}
        return {name: value for name, value in found.items() if not os.environ.get(name)}

    @property
    def suppressions(self) -> list[dict[str, str]]:
        """Each maps some of `_PATTERNS` to a glob, and may have a reason."""
        return self["suppressions"] or []

    def suppresses(self, fault: Fault) -> bool:
        if fault.is_of_generator or (fault.is_of_import and not self["leaked-imports"]):
            return True
        return any(matches(rule, fault) for rule in self.suppressions)


def matches(rule: dict[str, str], fault: Fault) -> bool:
    """Whether a suppression hides a fault."""
    frames = [
        frame for step in fault.steps for frame in (step, step.generated, *step.inside[:1]) if frame
    ]
    outer = [name.rpartition(" (")[0] for step in fault.steps for name in step.inlined_in]
    facts: dict[str, list[str | None]] = {
        "kind": [fault.kind],
        "function": [*(frame.function for frame in frames), *outer],
        "file": [frame.file for frame in frames],
        "library": [frame.library for frame in frames],
        "type": [fault.type],
        "test": [*fault.tests],
    }

    def holds(name: str, glob: str) -> bool:
        globs = [glob, f"*/{glob}"] if name in ("file", "library") else [glob]
        return any(fact and fnmatchcase(fact, each) for fact in facts[name] for each in globs)

    return all(holds(name, glob) for name, glob in rule.items() if name != "reason")


def load(folder: Path) -> Config:
    """Reads the nearest pyproject.toml, from `folder` up. `ValueError` names its fault."""
    path = nearest(folder)
    if path is None:
        return Config(str(folder))
    try:
        table = _table(path)
        _validate(table)
    except (ValueError, OSError) as error:
        raise ValueError(f"{path}: {error}") from None
    files = {name: str(path.parent / table[name]) for name in _FILES if table.get(name)}
    return Config(str(path.parent), table | files)


def supports_3_11(root: str) -> bool:
    """Whether the project's `requires-python` reaches a Python that has no immortal objects."""
    from packaging.specifiers import SpecifierSet

    try:
        project = tomllib.loads(Path(root, "pyproject.toml").read_text("utf-8-sig"))["project"]
        wanted = SpecifierSet(project["requires-python"])
    except (OSError, ValueError, KeyError, TypeError):
        return False
    return any(wanted.filter(["3.11.0", "3.11.99"]))


def keys_in(folder: Path) -> list[str]:
    """The names in the table. A file that cannot be read may be some other project's."""
    path = nearest(folder)
    try:
        return list(_table(path)) if path else []
    except (ValueError, OSError, TypeError):
        return []


def nearest(folder: Path) -> Path | None:
    """The first pyproject.toml from `folder` up."""
    path = paths.project_file(str(folder))
    return Path(path) if path else None


def _table(path: Path) -> Any:
    tools = tomllib.loads(path.read_text("utf-8-sig")).get("tool", {})
    return tools.get("cagelink", {}) if isinstance(tools, dict) else {}


def _hint(word: str, right: Iterable[str]) -> str:
    import difflib

    names = list(right)
    close = difflib.get_close_matches(word.lower().replace("_", "-"), names, 1, 0.5)
    return f"did you mean {close[0]!r}?" if close else f"there are {', '.join(names)}"


def _validate(table: object) -> None:
    if not isinstance(table, dict):
        raise ValueError("tool.cagelink must be a table")
    for name, value in table.items():
        if name not in _TYPES:
            raise ValueError(f"tool.cagelink has no setting {name!r}; {_hint(name, _TYPES)}")
        if type(value) not in _TYPES[name]:
            raise ValueError(f"tool.cagelink.{name} must be of type {_TYPES[name][0].__name__}")
        # An empty collector is the default.
        if name in VARIABLES and (name, value) != ("collector", ""):
            try:
                VARIABLES[name][1](str(value))
            except ValueError as error:
                raise ValueError(f"tool.cagelink.{name}: {error}") from None
    for rule in table.get("suppressions", []):
        _validate_suppression(rule)


def _validate_suppression(rule: object) -> None:
    if not isinstance(rule, dict) or not all(isinstance(value, str) for value in rule.values()):
        raise ValueError(f'a suppression is a table such as {{ function = "f" }}, not {rule!r}')
    names = (*_PATTERNS, "reason")
    for name in rule:
        if name not in names:
            raise ValueError(f"a suppression has no key {name!r}; {_hint(name, names)}")
    if rule.keys().isdisjoint(_PATTERNS):
        raise ValueError(f"a suppression takes one or more of {', '.join(_PATTERNS)}: {rule!r}")
    if not any(fnmatchcase(kind, rule.get("kind", "*")) for kind in KINDS):
        raise ValueError(f"{rule['kind']!r} is no kind of fault; {_hint(rule['kind'], KINDS)}")
