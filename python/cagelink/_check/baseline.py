"""Tells new faults from those in an earlier run's JSON, though lines have shifted since."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path

from . import sources
from .faults import Fault, Step


def read(path: str) -> list[Fault]:
    """The faults in a file, old and new. `ValueError` if it is not the checker's JSON."""
    try:
        data = json.loads(Path(path).read_bytes())
        return [Fault.of_json(each) for each in [*data["faults"], *data.get("known", ())]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"the baseline {path} is not a file of faults ({type(error).__name__}: {error}); "
            "restore it, or delete it to record a new one"
        ) from None


def _first(fault: Fault) -> Step:
    return fault.steps[0] if fault.steps else Step("")


def _bare(function: str | None) -> str:
    """Without the distance into a symbol, and the number that a compiler gives a lambda."""
    return re.sub(r"\+0x[0-9a-f]+$|#\d+(?=\})", "", function or "")


def identity(fault: Fault) -> tuple[str, ...]:
    """What stays the same when a fault's lines shift, or its project moves."""
    step = _first(fault)
    where = os.path.basename(step.file or step.library or "")
    where = where if step.file else where.partition(".")[0]
    return fault.kind, where, _bare(step.function), step.api or "", fault.detail


def _context(lines: Iterable[str]) -> tuple[str, ...]:
    return tuple("".join(line.split()) for line in lines)


def own_line(fault: Fault) -> str:
    """The text of the line at fault, without its spacing. Empty if the source was not at hand."""
    return "".join(_context(_first(fault).source[1:2]))


def _callers(fault: Fault) -> frozenset[str]:
    """What a helper hands on is leaked by its caller, so another caller is another fault."""
    is_lost = fault.kind in ("leak", "lost-block")
    return frozenset(_bare(frame.function) for frame in fault.called_from if is_lost)


def _exits(fault: Fault) -> set[tuple[str, ...]]:
    return {(each.what, _bare(each.function), *_context(each.source[1:2])) for each in fault.exits}


def _escapes_anew(old: Fault, new: Fault) -> bool:
    """Whether a fault happens on a path that the old one is not known to have taken."""
    if old.exits:
        return len(new.exits) > len(old.exits) or not _exits(new) <= _exits(old)
    is_ordinary = any(each.what == "left" for each in new.exits)
    return bool(old.failed_allocation) and not new.failed_allocation and is_ordinary


class Baseline:
    """Old faults. Each excuses one line of today's source."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self._old: dict[tuple[str, ...], list[Fault]] = {}
        self._excused: dict[int, tuple[str, str]] = {}
        for fault in faults:
            self._old.setdefault(identity(fault), []).append(fault)

    def split(self, faults: list[Fault]) -> tuple[list[Fault], list[Fault]]:
        """The new faults, and the known ones."""
        pairs = [
            (distance, position, old)
            for position, fault in enumerate(faults)
            for old in self._old.get(identity(fault), ())
            if (distance := _distance(old, fault)) is not None
        ]
        known: set[int] = set()
        for _, position, old in sorted(pairs, key=lambda pair: pair[:2]):
            key = faults[position].key
            if position not in known and self._excused.setdefault(id(old), key) == key:
                known.add(position)
        return (
            [fault for position, fault in enumerate(faults) if position not in known],
            [fault for position, fault in enumerate(faults) if position in known],
        )


def _distance(old: Fault, new: Fault) -> tuple[bool, int] | None:
    """How unlike two faults of one identity are, or None if they are not the same."""
    was, now = _first(old), _first(new)
    shift = abs((was.line or 0) - (now.line or 0))
    if _escapes_anew(old, new):
        return None
    if not was.source or not now.source:
        return True, shift
    if own_line(old) != own_line(new) or (_callers(old) and _callers(new) - _callers(old)):
        return None
    is_altered = _context(was.source) != _context(now.source)
    if is_altered and _stands_in(_context(was.source), now.file or ""):
        return None  # The old line is still there, so this is another that reads the same.
    return is_altered, shift


def _stands_in(context: tuple[str, ...], file: str) -> bool:
    lines = ("", *_context(sources.lines(file)), "")
    return any(lines[n : n + len(context)] == context for n in range(len(lines)))
