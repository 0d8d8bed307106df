"""Which of the extensions' calls of the API a run has reached, and which it has seen fail."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Set
from typing import NamedTuple

from .._base import host
from . import places, text

# A library, the offset that a call returns to, and whether the call failed.
Mark = tuple[str, int, bool]
_MOST_FUNCTIONS = 10


class Call(NamedTuple):
    library: str
    offset: int
    is_reached: bool
    can_fail: bool
    has_failed: bool

    @property
    def frame(self) -> places.Frame:
        return places.find((self.library, self.offset - 1), (), 0, False).frame


class Coverage:
    """The calls in each library that has made any."""

    def __init__(self, marks: Set[Mark]) -> None:
        self._calls = [
            Call(
                library,
                offset,
                (library, offset, False) in marks,
                can_fail,
                can_fail and (library, offset, True) in marks,
            )
            for library in sorted({mark[0] for mark in marks})
            for offset, can_fail in host.native().calls_in(library)
        ]

    def counts(self) -> dict[str, int]:
        return {
            "calls": len(self._calls),
            "reached": sum(call.is_reached for call in self._calls),
            "can_fail": sum(call.can_fail for call in self._calls),
            "failed": sum(call.has_failed for call in self._calls),
        }

    def summary(self) -> list[str]:
        """A line, unless no call is known."""
        line = "reached {reached:,} of the {calls:,} calls of the API in C; "
        line += "of the {can_fail:,} that can fail, {failed:,} did"
        return [line.format(**self.counts())] * bool(self._calls)

    def table(self) -> list[str]:
        """The functions that have most left to try."""
        unreached: Counter[str] = Counter()
        unfailed: Counter[str] = Counter()
        for call in self._calls:
            if not call.is_reached or call.can_fail != call.has_failed:
                name = (call.frame.function or "?").partition("+0x")[0]
                (unfailed if call.is_reached else unreached)[name] += 1
        rows = [
            f"{unreached[name]:>13}  {unfailed[name]:>12}  {text.inert(name):.80}"
            for name, _ in (unreached + unfailed).most_common(_MOST_FUNCTIONS)
        ]
        return ["never reached  never failed  function", *rows] * bool(rows)

    def lcov(self) -> str:
        """A line counts as run once all its calls are. Each failure is a branch."""
        files: dict[str, dict[int, list[Call]]] = defaultdict(lambda: defaultdict(list))
        for call in self._calls:
            frame = call.frame
            if frame.file and frame.line and "\n" not in frame.file:
                files[frame.file][frame.line].append(call)
        return "".join(f"{row}\n" for file in sorted(files) for row in _record(file, files[file]))


def _record(file: str, lines: dict[int, list[Call]]) -> Iterator[str]:
    ran = {line: all(call.is_reached for call in lines[line]) for line in sorted(lines)}
    failing = [(line, call) for line in ran for call in lines[line] if call.can_fail]
    yield f"SF:{file}"
    for number, (line, call) in enumerate(failing):
        yield f"BRDA:{line},0,{number},{int(call.has_failed) if call.is_reached else '-'}"
    yield from (f"BRF:{len(failing)}", f"BRH:{sum(call.has_failed for _, call in failing)}")
    yield from (f"DA:{line},{int(has_run)}" for line, has_run in ran.items())
    yield from (f"LF:{len(ran)}", f"LH:{sum(ran.values())}", "end_of_record")
