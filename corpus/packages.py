"""The list of packages in corpus.toml, whose first lines say what each field means."""

import sys
import tomllib
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

HERE = Path(__file__).parent.resolve()
_PYTHON = "{}.{}".format(*sys.version_info)


@dataclass(frozen=True)
class Package:
    """A published extension, and how to run its own tests."""

    name: str
    version: str
    kind: str
    modules: list[str]
    pytest_args: list[str]
    wheel: bool = False
    suite: str = ""
    crate: str = ""
    python: str = ""
    last_python: str = ""
    lay_out: str = ""
    alongside: list[str] = field(default_factory=list)
    test_deps: list[str] = field(default_factory=list)
    copy: list[str] = field(default_factory=list)
    env: dict[str, str] = field(default_factory=dict)
    check: str = "True"
    stress_every: int = 1
    cpython: dict[str, int] = field(default_factory=dict)
    counted_on: str = _PYTHON
    expected_failures: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    notes: str = ""

    @property
    def label(self) -> str:
        return f"{self.name}-{self.version}" + ("-wheel" if self.wheel else "")

    @property
    def requirement(self) -> str:
        return f"{self.name}=={self.version}"

    @property
    def baseline(self) -> int:
        """The passes on plain CPython. Other versions skip other tests, so there it is only one."""
        is_counted = (self.python or self.last_python or self.counted_on) == _PYTHON
        return self.cpython.get("passed", 1) if is_counted else 1

    def may_fail(self, test: str) -> bool:
        """Whether `test` is an expected failure. In a pattern only `*` is special."""
        patterns = (p.replace("[", "[[]").replace("?", "[?]") for p in self.expected_failures)
        return any(fnmatchcase(test, pattern) for pattern in patterns)


def select(listing: Path, names: list[str], *, sources: bool, wheels: bool) -> list[Package]:
    """The packages called `names`, or else all, of the wanted sorts where there is a choice."""
    shared = tomllib.loads(listing.read_text())
    packages = [Package(**entry, **shared) for entry in shared.pop("package")]
    packages = [p for p in packages if p.python in ("", _PYTHON)]
    packages = [p for p in packages if (p.last_python or _PYTHON) >= _PYTHON]
    wanted = [package for package in packages if (wheels if package.wheel else sources)]
    chosen = []
    for name in names:
        found = [p for p in wanted if p.name == name] or [p for p in packages if p.name == name]
        if not found:
            known = ", ".join(sorted({package.name for package in packages}))
            raise SystemExit(f"{name} is not in the corpus for this Python, which has: {known}")
        chosen += found
    return chosen or wanted
