"""Faults as the workflow commands by which GitHub Actions annotates a pull request."""

from __future__ import annotations

import os
from pathlib import Path

from . import text
from .faults import Fault, Step
from .places import Frame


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


def command(level: str, message: str, **properties: str) -> str:
    """One line. Whatever the message and the properties hold, they stay text."""
    listed = ",".join(f"{name}={_escaped(value, ':,')}" for name, value in properties.items())
    return f"::{level}{' ' * bool(listed)}{listed}::{_escaped(message)}"


def _escaped(value: str, further: str = "") -> str:
    return value.translate({ord(letter): f"%{ord(letter):02X}" for letter in f"%\r\n{further}"})
