"""From addresses in libraries to the line that the user wrote, and the frames around it."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from .._base import host, paths
from .._store import origins
from . import cython, sources

# A library, and an offset in it.
Binary = tuple[str, int]

# Where pip unpacked an sdist. If that was not kept, a file is named by its place in the sdist.
_UNPACKED = re.compile(r".*/pip-[a-z]+-[^/]+/([^/]+)_[0-9a-f]{32}/")
_OUR_HEADERS = re.compile(r"/include-[0-9a-f]{16}/")
_OUR_FUNCTIONS = ("_Py_", "_PyTuple_Fill")
# Code that is compiled into an extension, and that its author did not write.
_SUPPORT_FILES = re.compile(
    r"^/usr/(local/)?(include|lib\w*/(gcc|clang|llvm[^/]*))/|/include/c\+\+/|^/rustc/|/rustlib/"
    r"|/\.?cargo/(registry|git)/|/(site|dist|cagelink)-packages/[^/]+/(.+/)?include/"
    r"|/include/(pybind11|nanobind|boost)/|/nanobind/src/"
)
_SUPPORT_FUNCTIONS = re.compile(
    r"__Pyx_|__pyx_(tp|mp|sq|nb|FusedFunction)_|<?(pybind11|nanobind|pyo3|std)::"
)


@dataclass(frozen=True)
class Frame:
    """A place in a C function. Without line information, `function` is a symbol and a distance."""

    function: str | None = None
    file: str | None = None
    line: int | None = None
    library: str | None = None
    offset: int | None = None

    def __str__(self) -> str:
        if self.file:
            return f"{self.function} ({sources.relative(self.file)}:{self.line})"
        if self.library:
            line = f", line {self.line}" if self.line else ""
            binary = f"{os.path.basename(self.library)}+{self.offset:#x}"
            return f"{self.function or '?'} ({binary}{line})"
        return "the bridge"


@dataclass(frozen=True)
class Place:
    """The user's frame, and those that it called, is inlined in, and was called from."""

    frame: Frame
    generated: Frame | None = None
    inside: tuple[Frame, ...] = ()
    inlined_in: tuple[Frame, ...] = ()
    callers: tuple[Frame, ...] = ()


def find(at: Binary, callers: Sequence[Binary], line: int, is_function: bool) -> Place:
    """The place of an address. `line` is the one that a macro passed, if any."""
    own = list(_frames(*at)[-1:] if is_function else _frames(*at))
    own[0] = dataclasses.replace(own[0], line=line or own[0].line)
    chain = [*own, *(frame for caller in callers for frame in _frames(*caller))]
    chosen = _users_frame(chain)
    frame, generated = _as_written(chain[chosen])
    outer = [f for f in chain[chosen + 1 :] if not is_support(f)]
    inlined = [f for f in outer if (f.library, f.offset) == (frame.library, frame.offset)]
    called = [_as_written(f)[0] for f in outer if f not in inlined]
    hosts = [_as_written(f)[0] for f in inlined]

    def others(frames: list[Frame]) -> tuple[Frame, ...]:
        """Cython wraps each function in another of the same name."""
        runs = itertools.groupby([frame, *frames], lambda each: each.function)
        return tuple(next(same) for _, same in runs)[1:] if generated else tuple(frames)

    return Place(frame, generated, tuple(chain[:chosen]), others(hosts), others(called))


def _users_frame(chain: list[Frame]) -> int:
    """The innermost frame of the user's own. What a library does for its caller is the caller's."""
    candidates = [n for n, frame in enumerate(chain) if not is_support(frame)]
    for number in candidates:
        frame = chain[number]
        if frame.library == chain[-1].library or _is_in_project(frame):
            return number
    return candidates[0] if candidates else 0


def _is_in_project(frame: Frame) -> bool:
    file = frame.file or ""
    return ".dist-info/" not in file and os.path.isabs(file) and os.path.isfile(file)


def is_support(frame: Frame) -> bool:
    """Whether a frame is in a generator's or a library's code."""
    return bool(
        _SUPPORT_FILES.search(frame.file or "") or _SUPPORT_FUNCTIONS.match(frame.function or "")
    )


def _is_our_header(frame: Frame) -> bool:
    """Our headers' inline functions say nothing, wherever the headers were at build time."""
    file = os.path.realpath(frame.file or ".")
    return (
        (frame.function or "").startswith(_OUR_FUNCTIONS)
        or file.startswith(paths.headers() + os.sep)
        or bool(_OUR_HEADERS.search(file))
    )


@functools.lru_cache(maxsize=1 << 14)
def _frames(library: str, offset: int) -> tuple[Frame, ...]:
    """The functions that are inlined at an offset, innermost first. There is at least one."""
    found, symbol = host.native().locate(library, offset)
    nearest = symbol and f"{symbol[0]}+{symbol[1]:#x}"
    frames = [
        Frame(function or nearest, file and _present_name(file, library), line, library, offset)
        for function, file, line in found or [(None, None, None)]
    ]
    while len(frames) > 1 and _is_our_header(frames[0]):
        del frames[0]
    # A compiler may split a function, and inline its first part into the other.
    return tuple(next(same) for _, same in itertools.groupby(frames, lambda f: f.function))


def _present_name(file: str, library: str) -> str:
    file, origin = os.path.normpath(file), origins.of_library(library)
    return (origin and origin.kept_copy(file)) or _UNPACKED.sub(r"\1/", file)


@functools.lru_cache(maxsize=1 << 14)
def _as_written(frame: Frame) -> tuple[Frame, Frame | None]:
    """The frame in the user's language, and in generated C if that is another."""
    if not (frame.file and frame.line and frame.library):
        return frame, None
    if not (found := cython.origin(frame.file, frame.line)):
        return frame, None
    file = _cython_source(found[0], frame.file, frame.library)
    function = cython.function_at(file, found[1]) or frame.function
    return dataclasses.replace(frame, function=function, file=file, line=found[1]), frame


def _cython_source(name: str, generated: str, library: str) -> str:
    origin = origins.of_library(library)
    nearby = [os.path.normpath(folder / name) for folder in PurePath(generated).parents]
    known = origin.sources_named(name) if origin else []
    # What the build read is surer than a guess from the generated file's folder.
    ranked = [*(file for file in nearby if file in known), *known, *nearby]
    return next(filter(os.path.isfile, ranked), name)
