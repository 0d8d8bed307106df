"""The environment variables that shape a build, and a record of them that holds no secret."""

import hashlib
import os
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from . import project

# What compilers and build backends read.
_OF_TOOLS = re.compile(
    r"CC|CXX|CPP|FC|F77|F90|AR|LD(|SHARED|CXXSHARED|_RUN_PATH)|\w*FLAGS|\w+_(ROOT|DIR)"
    r"|CPATH|C(PLUS)?_INCLUDE_PATH|LIBRARY_PATH|DIST_EXTRA_CONFIG|RUSTC|RUSTUP_TOOLCHAIN"
    r"|(PKG_CONFIG|CMAKE|SKBUILD|MESON|SETUPTOOLS|CYTHON|MYPYC|PYO3|(HATCH|PDM)_BUILD)\w*"
    r"|MATURIN_PEP517\w*|CARGO_(PROFILE|BUILD)\w*"
)
# What belongs to the shell, the test run or the way to the index, whoever reads it.
_OF_THE_SESSION = re.compile(
    r"(CAGELINK|PIP|UV|PYTEST|COVERAGE|XDG|GIT|SSH|SSL|LC|PYENV|CARGO_NET|CARGO_TARGET)_\w*|PYTHON\w*"
    r"|_|PATH|HOME|(OLD)?PWD|TE?MP(DIR)?|TERM|USER|LOGNAME|SHELL|SHLVL|LANG(UAGE)?|VIRTUAL_ENV"
    r"|LD_(PRELOAD|LIBRARY_PATH)|(CARGO_)?M(AKE)?FLAGS|(?i:\w*_proxy)"
)
# A variable with such a value is taken for a switch, since a build may work out its name.
_ON_OR_OFF = re.compile(r"(?i)\d|on|off|true|false|yes|no|y|n")
_WORDS = re.compile(r"(?:(?:[A-Za-z]{1,12}\d{0,3}|\d{1,4})(?:[ ,;.=_+-]|$)){0,6}")
_SECRET_NAME = r"(?i:token|secret|pass|pwd|key|cred|auth|cookie|session|private|licen|sign|dsn)"
_SECRET_VALUE = re.compile(rf"://[^/\s]*@|{_SECRET_NAME}\w*(:\w+)?[=:]|\?\S*=")

_NAME = r"""["']([A-Za-z_]\w*)["']"""
_IN_PYTHON = re.compile(
    rf"(?:environ(?:\.get\(|\.pop\(|\[)|getenv\()\s*{_NAME}|{_NAME}\s+(?:not\s+)?in\s+[\w.]*environ"
    # A helper of the project's own, or a constant, may have the name.
    r"""|(?:\w(?<!config_var)\(|\w = )\s*["']([A-Z][A-Z0-9]*_[A-Z0-9_]+)["']"""
)
_READERS = {
    r"CMakeLists\.txt|.*\.cmake": re.compile(r"ENV\{(\w+)\}"),
    r"pyproject\.toml": re.compile(rf"\benv\.(\w+)|\benv\s*=\s*{_NAME}"),
    r"build\.rs": re.compile(rf"(?:var(?:_os)?|env!)\(\s*{_NAME}"),
    r"(GNU)?[Mm]akefile": re.compile(r"^([A-Z]\w*)\s*\?=|^ifn?def\s+(\w+)", re.M),
}
_NO_PART_OF_A_BUILD = re.compile(r"\..*|tests?|testing|docs?|examples?|bench\w*|node_modules")


def read_by(tree: Path, installed: Collection[Path] = ()) -> list[str]:
    """The variables that a project's build files read. The `installed` files are none of those."""
    names = set(_of_backends(project.settings_of(tree)))
    for folder, folders, files in os.walk(tree):
        folders[:] = [name for name in folders if not _NO_PART_OF_A_BUILD.fullmatch(name)]
        for file in (Path(folder, name) for name in files):
            if file.relative_to(tree) not in installed:
                names.update(_read_in(file))
    return sorted(name for name in names if not _OF_THE_SESSION.fullmatch(name))


def _read_in(file: Path) -> Iterator[str]:
    others = (reader for name, reader in _READERS.items() if re.fullmatch(name, file.name))
    reader = _IN_PYTHON if file.suffix == ".py" else next(others, None)
    if reader and file.is_file():
        text = file.read_bytes().decode(errors="replace")
        if reader is not _IN_PYTHON or "environ" in text or "getenv" in text:
            yield from (match[match.lastindex or 0] for match in reader.finditer(text))


def _of_backends(settings: dict[str, Any]) -> Iterator[str]:
    """The switches of Hatchling's optional hooks."""
    build = settings.get("tool", {}).get("hatch", {}).get("build", {})
    for table in (build, build.get("targets", {}).get("wheel", {})):
        for name, hook in table.get("hooks", {}).items():
            if hook.get("enable-by-default") is False:
                yield f"HATCH_BUILD_HOOK_ENABLE_{name.upper()}"


def _shaping(names: Collection[str], package: str) -> dict[str, str]:
    own = re.sub(r"\W", "_", package.upper()) + "_"

    def shapes(name: str, value: str) -> bool:
        is_read = name in names or name.startswith(own) or _OF_TOOLS.fullmatch(name)
        return bool(is_read or _ON_OR_OFF.fullmatch(value)) and not _OF_THE_SESSION.fullmatch(name)

    return {name: value for name, value in os.environ.items() if shapes(name, value)}


def _is_harmless(name: str, value: str) -> bool:
    if not value or _ON_OR_OFF.fullmatch(value):
        return True
    if re.search(_SECRET_NAME, name) or _SECRET_VALUE.search(value):
        return False
    are_paths = all(map(os.path.exists, value.split(os.pathsep)))
    return bool(_OF_TOOLS.fullmatch(name) or _WORDS.fullmatch(value) or are_paths)


def _digest(value: str, salt: str) -> str:
    """It is slow, and so short that it could not confirm a guess."""
    return salt + hashlib.pbkdf2_hmac("sha256", os.fsencode(value), salt.encode(), 20_000, 3).hex()


def record(names: list[str], package: str) -> dict[str, Any]:
    """The values that now shape a build which reads `names`, with a digest for any secret."""
    found = _shaping(names, package)
    values = {name: value for name, value in found.items() if _is_harmless(name, value)}
    digests = {n: _digest(found[n], os.urandom(8).hex()) for n in found.keys() - values.keys()}
    return {"read": names, "values": values, "digests": digests}


def restore(was: Mapping[str, Any], package: str) -> dict[str, str]:
    """Sets this process's variables as in a `record`. Returns the digests of any that differ."""
    for name in _shaping(was["read"], package).keys() - was["digests"].keys():
        del os.environ[name]
    os.environ.update(was["values"])
    return {
        name: digest
        for name, digest in was["digests"].items()
        if _digest(os.environ.get(name, ""), digest[:16]) != digest
    }
