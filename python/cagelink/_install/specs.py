"""What the user has named in `cagelink install`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from packaging.requirements import InvalidRequirement, Requirement

from .._base.errors import CommandError
from . import project

_ARCHIVES = (".whl", ".zip", ".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz")


@dataclass(frozen=True)
class Spec:
    """One argument of `cagelink install`: a local `path`, an index's `name`, or else a URL."""

    text: str
    extras: frozenset[str] = frozenset()
    path: Path | None = None
    name: str | None = None

    @classmethod
    def parse(cls, text: str) -> Spec:
        """Reads `text` as pip would, except that a project folder wins over a name."""
        base, listed = text, ""
        if not Path(text).exists() and (match := re.fullmatch(r"(.+)\[(.*)\]", text)):
            base, listed = match.groups()
        extras, path = frozenset(re.findall(r"[\w.-]+", listed)), Path(base)
        is_file_name = "/" in base or base.startswith(".") or base.lower().endswith(_ARCHIVES)
        if project.is_project(path) or (is_file_name and path.is_file()):
            return cls(text, extras, path=path.resolve())
        if is_file_name and not re.search(r"://|\bfile:", text):
            cause = "has no pyproject.toml or setup.py" if path.is_dir() else "does not exist"
            raise CommandError(f"cannot install {text}: it {cause}")
        if re.match(r"[\w+]+:", text):
            return cls(text)
        try:
            requirement = Requirement(text)
        except InvalidRequirement as error:
            raise CommandError(f"{text!r} is not a requirement, a path or a URL: {error}") from None
        return cls(text, frozenset(requirement.extras), name=requirement.name)

    @property
    def is_wheel(self) -> bool:
        """Whether it names one wheel, by path or URL."""
        return str(self.path or self.text.partition("#")[0]).endswith(".whl")
