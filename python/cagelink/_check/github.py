"""Faults for GitHub Actions: the commands that annotate a pull request, and a step's summary."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path

from . import text
from .faults import Fault, Step
from .places import Frame

# GitHub shows so many annotations of one level for a step, and drops a summary of over 1 MiB.
_MOST_ANNOTATIONS = 10
_MOST_SUMMARY_BYTES = 1_000_000


def repository(folder: str) -> str:
    """The folder from which GitHub and code scanning name a project's files."""
    folders = [Path(folder), *Path(folder).parents]
    if top := next((each for each in folders if (each / ".git").exists()), None):
        return str(top)
    workspace = Path(os.path.realpath(os.environ.get("GITHUB_WORKSPACE") or folder))
    return str(workspace) if workspace in folders else folder


def annotation(fault: Fault, root: str) -> str:
    """The command for a fault, at the first of its lines that lies within `root`."""
    frames: list[Step | Frame] = []
    for step in fault.steps:
        frames += [step, *step.callers]
    properties = {}
    for frame in frames:
        if frame.file and frame.line and Path(frame.file).is_relative_to(root):
            properties = {"file": os.path.relpath(frame.file, root), "line": str(frame.line)}
            break
    message = text.describe(fault, with_source=False)
    return command("error", message, **properties, title=f"cagelink: {fault.kind}")


def as_many_as_shown(level: str, commands: list[str]) -> list[str]:
    """If there are too many, the last that is shown says so."""
    if len(commands) <= _MOST_ANNOTATIONS:
        return commands
    shown = commands[: _MOST_ANNOTATIONS - 1]
    rest = f"{len(commands) - len(shown)} more are in the job's summary and its log"
    return [*shown, command(level, rest, title="cagelink")]


def summarise(headline: str, reports: list[str]) -> None:
    """Adds the reports to the step's summary, if there is one. They stay text."""
    with suppress(OSError), open(os.environ.get("GITHUB_STEP_SUMMARY", ""), "ab") as file:
        for number, report in enumerate([headline, *reports]):
            fence = "```" + max(re.findall("`+", report), key=len, default="")
            block = f"{fence}text\n{report}\n{fence}\n\n".encode(errors="backslashreplace")
            if file.tell() + len(block) > _MOST_SUMMARY_BYTES:
                file.write(f"{len(reports) + 1 - number} more are in the log.\n".encode())
                break
            file.write(block)


def command(level: str, message: str, **properties: str) -> str:
    """One line. Whatever the message and the properties hold, they stay text."""
    listed = ",".join(f"{name}={_escaped(value, ':,')}" for name, value in properties.items())
    return f"::{level}{' ' * bool(listed)}{listed}::{_escaped(message)}"


def _escaped(value: str, further: str = "") -> str:
    return value.translate({ord(letter): f"%{ord(letter):02X}" for letter in f"%\r\n{further}"})
