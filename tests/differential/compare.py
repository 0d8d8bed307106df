"""Reduces the logs of a program to what is defined, and finds where they differ."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

from .program import Program

FAULTS = ("crash", "error", "early")


class Event(NamedTuple):
    step: int
    text: str

    @property
    def word(self):
        return self.text.partition(" ")[0]


class BadProgram(Exception):
    """CPython itself did not do what the model expects."""


def _events(program, log):
    """A death before the model lost the object is `early`, in any free mode."""
    step = 0
    for line in log:
        if line.startswith("@"):
            step = int(line[1:])
        elif line.startswith("died ") and step < program.lost.get(int(line.split()[1]), 0):
            yield Event(step, f"early {line}")
        else:
            yield Event(step, line)


def _defined(events, deadlines):
    """Moves each death that has met its deadline to that step, where they are sorted."""
    fixed, free = [], []
    for event in events:
        if event.step <= deadlines.get(event.text, -1):
            free.append(Event(deadlines[event.text], event.text))
        else:
            fixed.append(event)
    return sorted(fixed + sorted(free), key=lambda event: event.step)


@dataclass
class Difference:
    program: Program
    expected: list
    actual: list

    def _index(self):
        pairs = itertools.zip_longest(self.expected, self.actual)
        return next(index for index, (left, right) in enumerate(pairs) if left != right)

    @property
    def symptom(self):
        """A few words that tell this difference from unrelated ones."""
        index = self._index()
        first = self.actual[index : index + 1] + self.expected[index : index + 1]
        faults = [event for event in self.actual[index:] if event.word in FAULTS]
        event = min(first, key=lambda event: event.step)
        if faults and event.word in ("died", "early"):
            # An error frees the arguments of the calls that it unwinds.
            event = min(faults, key=lambda fault: (fault.step, fault.word == "early"))
        if event.word == "died":
            return "deaths"
        operation = self.program.operation(event.step)
        return f"{event.word} at {operation.side} {operation.name}"

    def __str__(self):
        index, lines = self._index(), [self.program.listing()]
        for name, events in [("CPython", self.expected), ("cagelink", self.actual)]:
            shown = [f"step {step}: {text:.600}" for step, text in events[index : index + 4]]
            lines.append(f"  {name + ':':10}" + f"\n{'':12}".join(shown or ["nothing more"]))
        return "\n".join(lines)


def compare(program, expected_log, actual_log, *, prompt):
    """The `Difference` between two logs, or None.

    What CPython frees in a collection may die in any order, from its loss until that collection.
    Unless `prompt`, everything may die at any time from its loss until the end.
    """
    expected, actual = list(_events(program, expected_log)), list(_events(program, actual_log))
    deaths = [event for event in expected if event.word == "died"]
    survivors = program.lost.keys() - {int(event.text.split()[1]) for event in deaths}
    faults = [event for event in expected if event.word in FAULTS]
    if faults or survivors:
        raise BadProgram(f"faults: {faults}, never freed: {sorted(survivors)}\n{program.listing()}")
    if prompt:
        deadlines = {t: step for step, t in deaths if program.operation(step).name == "collect"}
    else:
        deadlines = {text: len(program.steps) for _, text in deaths}
    expected, actual = _defined(expected, deadlines), _defined(actual, deadlines)
    return None if expected == actual else Difference(program, expected, actual)
