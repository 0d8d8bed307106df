"""Compiles C and C++ files into an extension library."""

from __future__ import annotations

import codecs
import errno
import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from .._base import host, paths
from .._base.errors import BuildError, say
from . import cache, computed, toolchain, views

_COMPILERS = {".c": "CC"} | dict.fromkeys((".cpp", ".cc", ".cxx", ".c++", ".C"), "CXX")
_DEFAULT_FLAGS = ["-O2", "-fPIC", "-fwrapv", "-pthread"]
_SEARCH_VARIABLES = ("CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH")
# Compilers read UTF-8, with a byte-order mark or without, but not these.
_WIDE_ENCODINGS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Recipe:
    """What to build. The first of `files` names the module, and may be a finished library."""

    name: str
    files: list[Path]
    flags: list[str]
    link_flags: list[str]

    @classmethod
    def of(
        cls,
        path: StrPath,
        name: str | None = None,
        sources: Iterable[StrPath] = (),
        include_dirs: Iterable[StrPath] = (),
        flags: Iterable[str] = (),
        link_flags: Iterable[str] = (),
    ) -> Recipe:
        """Checks and tidies the arguments of `cagelink.load`."""
        files = [_existing_file(file) for file in (path, *_paths_in(sources))]
        includes = [f"-I{os.path.abspath(folder)}" for folder in _paths_in(include_dirs)]
        name = name or paths.module_name(str(files[0]))
        return cls(name, files, includes + _words(flags), _words(link_flags))


def _paths_in(paths: Iterable[StrPath]) -> list[StrPath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _words(flags: Iterable[str]) -> list[str]:
    return shlex.split(flags) if isinstance(flags, str) else [os.fspath(flag) for flag in flags]


def _existing_file(path: StrPath) -> Path:
    file = Path(os.path.abspath(os.fsdecode(path)))
    if not file.is_file():
        code = errno.EISDIR if file.is_dir() else errno.ENOENT
        raise OSError(code, os.strerror(code), os.fspath(path))
    return file


def _compiler_variable(file: Path) -> str | None:
    return _COMPILERS.get(file.suffix) or _COMPILERS.get(file.suffix.lower())


def library_for(recipe: Recipe, api: str | None = None) -> str:
    """The library to load for `recipe`: the file itself, or a build of it in the view `api`."""
    first = recipe.files[0]
    if ".so" not in first.suffixes or _compiler_variable(first):
        return _in_any_view(recipe) if api is None else _in_view(recipe, api)
    if recipe.files[1:] or recipe.flags or recipe.link_flags or api is not None:
        raise ValueError(f"{first} is already built, so sources and flags do not apply to it")
    return str(first)


def _in_view(recipe: Recipe, api: str) -> str:
    return build(recipe, views.headers(api), paths.SUFFIX)


def _in_any_view(recipe: Recipe) -> str:
    """The host view's build, unless only the PyPy view's works."""
    try:
        library = _in_view(recipe, views.HOST)
    except BuildError as error:
        if fallback := _fallback(recipe, views.first_error(str(error))):
            return fallback
        raise
    problems = _problems(recipe, library)
    return (problems and _fallback(recipe, problems[0])) or library


def _fallback(recipe: Recipe, cause: str) -> str | None:
    try:
        library = _in_view(recipe, views.PYPY)
    except BuildError:
        return None
    if _problems(recipe, library):
        return None
    say(views.fallback_notice(recipe.name, cause))
    return library


def _problems(recipe: Recipe, library: str) -> list[str]:
    """Why the library lacks functions of the C API, which another view might change."""
    report = host.native().inspect_library(library, paths.init_function(recipe.name))
    is_ours = any(name.lstrip("_").startswith("Py") for name in report.missing)
    return list(report.problems) if is_ours else []


def build(recipe: Recipe, headers: str, suffix: str) -> str:
    """Builds `recipe` against the `Python.h` in `headers`, unless the cache has it."""
    compiles = [_compile_command(file, recipe, headers) for file in recipe.files]
    is_cxx = any(_compiler_variable(file) == "CXX" for file in recipe.files)
    linker = toolchain.compiler("CXX" if is_cxx else "CC")
    link_flags = ["-shared", "-pthread", *_words(os.environ.get("LDFLAGS", ""))]
    link_flags += [*recipe.flags, *recipe.link_flags, "-lm", *toolchain.DEBUG_FLAGS]
    if any(flag in link_flags for flag in toolchain.COVERAGE_FLAGS):
        link_flags.append(toolchain.COVERAGE_LINK_FLAG)

    def make(library: Path) -> list[Path]:
        objects = [library.with_name(f"{i}.o") for i in range(len(compiles))]
        inputs = _linked_files(link_flags)
        for command, file, output in zip(compiles, recipe.files, objects, strict=True):
            inputs += _compile(command, file, output)
        _run([*linker, *map(str, objects), *link_flags, "-o", str(library)], f"link {recipe.name}")
        return inputs

    key = [
        [str(file) for file in recipe.files],
        [(command, _identity(command[0])) for command in (*compiles, linker)],
        link_flags,
        [os.environ.get(variable) for variable in _SEARCH_VARIABLES],
        os.getcwd() if _depends_on_cwd(chain(link_flags, *compiles)) else None,
    ]
    return str(cache.fetch(repr(key), recipe.name.rpartition(".")[2] + suffix, make))


def _compile_command(file: Path, recipe: Recipe, headers: str) -> list[str]:
    variable = _compiler_variable(file)
    if variable is None:
        known = ", ".join(_COMPILERS)
        raise BuildError(f"cannot load {file}: it is neither a source ({known}) nor a .so")
    names = ("CPPFLAGS", "CFLAGS" if variable == "CC" else "CXXFLAGS")
    inherited = [os.environ.get(name, "") for name in names]
    other_standard = re.compile(r"-std=\w+\+\+" if variable == "CC" else r"-std=(?!\w+\+\+)")
    own = [flag for flag in recipe.flags if not other_standard.match(flag)]
    flags = [*_DEFAULT_FLAGS, f"-I{headers}", *_words(" ".join(inherited)), *own]
    language = ["-x", "c" if variable == "CC" else "c++"]
    return [*toolchain.compiler(variable), *flags, *toolchain.DEBUG_FLAGS, *language]


def _identity(program: str) -> tuple[str, int, int]:
    status = os.stat(program)
    return os.path.realpath(program), status.st_size, status.st_mtime_ns


def _depends_on_cwd(flags: Iterable[str]) -> bool:
    """Whether any of `flags` could be a relative path."""
    paths = (re.sub(r"^(-I|-L|-isystem|-iquote|-include|@)", "", flag) for flag in flags)
    return any(path not in ("c", "c++") and not path.startswith(("-", "/")) for path in paths)


def _linked_files(flags: list[str]) -> list[Path]:
    """The objects and archives that `flags` name, whose code ends up in the library."""
    folders = [flag[2:] for flag in flags if flag.startswith("-L")]
    archives = [f"lib{flag[2:]}.a" for flag in flags if flag.startswith("-l")]
    named = flags + [os.path.join(folder, name) for folder in folders for name in archives]
    return [Path(name).absolute() for name in named if os.path.isfile(name)]


def _compile(command: list[str], file: Path, output: Path) -> list[Path]:
    """Compiles `file`, and returns every file that the compiler read."""
    source, rule = _as_utf8(file, output.with_suffix(".src")), output.with_suffix(".d")
    arguments = ["-iquote", str(file.parent), "-MD", "-MT", "object", "-MF", str(rule)]
    whole = [*command, *arguments, "-c", str(source), "-o", str(output)]
    _run(whole, f"compile {file}", [str(source)])
    text = os.fsdecode(rule.read_bytes()).replace("\\\n", " ").removeprefix("object:")
    words = re.findall(r"(?:\\[ \t]|[^ \t\n])+", text)
    read = (Path(re.sub(r"\\([ \t#])", r"\1", word).replace("$$", "$")) for word in words)
    return [file, *(path.absolute() for path in read if path != source)]


def _as_utf8(file: Path, scratch: Path) -> Path:
    """`file`, or a copy at `scratch` if its byte-order mark says that it is not UTF-8."""
    data = file.read_bytes()
    for encoding, marks in _WIDE_ENCODINGS.items():
        if data.startswith(marks):
            try:
                text = data.decode(encoding)
            except UnicodeDecodeError as error:
                raise BuildError(f"cannot compile {file}: {error}") from None
            quoted = re.sub(rb'(["\\])', rb"\\\1", os.fsencode(file))
            scratch.write_bytes(b'#line 1 "%s"\n%s' % (quoted, text.encode()))
            return scratch
    return file


def _run(command: list[str], purpose: str, sources: Sequence[str] = ()) -> None:
    try:
        result = computed.run_compiler(command, sources)
    except OSError as error:
        raise BuildError(f"cannot {purpose}: the compiler did not start: {error}") from None
    said = (result.stdout + result.stderr).decode(errors="replace")
    if result.returncode or views.undeclared_call(said):
        said = said.rstrip() or f"the compiler exited with status {result.returncode}"
        raise BuildError(f"cannot {purpose}:\n{said}\ncommand: {shlex.join(command)}")
    if said:
        print(said, end="", file=sys.stderr)
