"""Faults as text for a terminal."""

from __future__ import annotations

import os
import re
import unicodedata
from typing import TYPE_CHECKING

from .kinds import KINDS

if TYPE_CHECKING:
    from .faults import Fault, Step

RED, YELLOW, BLUE, BOLD = "1;31", "1;33", "1;34", "1"
_WIDEST = 160
_MOST_FRAMES = 12
_MOST_OTHERS = 3


def wants_colour(descriptor: int) -> bool:
    """Whether to colour what goes to a file descriptor."""
    if os.environ.get("NO_COLOR"):
        return False
    is_terminal = os.isatty(descriptor) and os.environ.get("TERM") != "dumb"
    return is_terminal or bool(os.environ.get("FORCE_COLOR"))


def inert(text: str) -> str:
    """Users' text on one line, where neither a terminal nor a CI runner takes it for a command."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    return text.replace("##[", "##\\[") if os.environ.get("GITHUB_ACTIONS") else text


def paint(text: str, style: str, colour: bool) -> str:
    """`text` in a style, if `colour`."""
    return f"\x1b[{style}m{text}\x1b[0m" if colour else text


def count(number: int, noun: str) -> str:
    """Such as `1 fault` or `2,000 calls`."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def heading(fault: Fault) -> str:
    """What is wrong, in a few words."""
    times = f" ({fault.count} times)" if fault.count > 1 else ""
    return f"{KINDS[fault.kind].meaning}{times}"


def describe(fault: Fault, colour: bool = False, *, with_source: bool = True) -> str:
    """The whole report of a fault."""
    lines = [f"{paint(fault.kind, RED, colour)}: {paint(heading(fault), BOLD, colour)}"]
    lines += [inert(f"  object: {fault.type} {fault.repr}")] if fault.type else []
    steps = [step for step in [*fault.steps, *fault.exits, fault.failed_allocation] if step]
    digits = len(str(max((step.line or 0 for step in steps), default=0) + 1))
    for number, step in enumerate(steps):
        if number and not step.library:  # What the bridge did is no help.
            continue
        lines.append(inert(f"  {step}"))
        is_main = number == 0 or step.what == "crashed"
        if with_source:
            lines += _excerpt(step, digits, is_main, colour)
        if is_main:
            lines += [inert(f"    {line}") for line in _stack(step, fault)]
    details = [f"Python: {step.python}" for step in steps if step.python][:1]
    more = f", and {len(fault.tests) - 1} more" if len(fault.tests) > 1 else ""
    details += [f"test: {test}{more}" for test in fault.tests[:1]]
    details += [f"note: {fault.note}"] if fault.note else []
    details += [f"replay: {fault.replay}"] if fault.replay else []
    is_deliberate = (fault.note or "").startswith("SIGABRT")
    if fault.kind != "crash" or (
        len(steps) > 1 and not is_deliberate and not fault.failed_allocation
    ):
        details.append(f"help: {KINDS[fault.kind].remedy}")
    return "\n".join(lines + [inert(f"  {line}") for line in details])


def _stack(step: Step, fault: Fault) -> list[str]:
    lines = [f"in the generated C: {step.generated}"] if step.generated else []
    inner = step.inside if fault.kind == "crash" else step.inside[:1]
    lines += [f"inside {frame}" for frame in inner[:_MOST_FRAMES]]
    lines += [f"inlined in {outer}" for outer in step.inlined_in[1:_MOST_FRAMES]]
    lines += [f"called from {frame}" for frame in step.callers[:_MOST_FRAMES]]
    if len(step.callers) > _MOST_FRAMES:
        lines.append("and from further out")
    lines += [f"also from {frame}" for frame in fault.also_from[:_MOST_OTHERS]]
    if (rest := len(fault.also_from) - _MOST_OTHERS) > 0:
        lines.append(f"and from {count(rest, 'other line')}")
    return lines


def _excerpt(step: Step, digits: int, is_main: bool, colour: bool) -> list[str]:
    if len(step.source) != 3 or not step.line:
        return []

    def row(number: int | None, text: str) -> str:
        return f"    {paint(f'{number or chr(32):>{digits}} |', BLUE, colour)} {text}".rstrip()

    before, own, after = (_cut(inert(line.expandtabs(4).rstrip())) for line in step.source)
    if not is_main:
        return [row(step.line, own)]
    start, end = _span(own, step.api)
    marks = " " * _width(own[:start]) + paint("^" * _width(own[start:end]), RED, colour)
    rows = [row(step.line - 1, before)] if before else []
    rows += [row(step.line, own), row(None, marks)]
    return rows + ([row(step.line + 1, after)] if after else [])


def _cut(line: str) -> str:
    return line if len(line) <= _WIDEST else f"{line[: _WIDEST - 3]}..."


def _span(line: str, api: str | None) -> tuple[int, int]:
    """Where the line names the function, if it does so once, or else all of it."""
    found = list(re.finditer(rf"\b{re.escape(api)}\b", line)) if api else []
    return found[0].span() if len(found) == 1 else (len(line) - len(line.lstrip()), len(line))


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(unicodedata.combining(letter) != 0 for letter in text)
