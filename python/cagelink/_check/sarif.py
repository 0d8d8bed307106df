"""Faults in SARIF 2.1.0, for code scanning."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .._base import paths
from . import baseline, text
from .faults import Fault, Step
from .kinds import KINDS
from .places import Frame

_ROOT = "%SRCROOT%"


def document(
    faults: Sequence[Fault], errors: Sequence[str], warnings: Sequence[str], root: str
) -> dict[str, Any]:
    """The log of one run. Files within `root` are named from there."""
    rules = [
        {
            "id": name,
            "shortDescription": {"text": kind.meaning},
            "help": {"text": kind.remedy},
            "defaultConfiguration": {"level": "error"},
        }
        for name, kind in KINDS.items()
    ]
    notices = [
        {"level": level, "message": _message(each)}
        for level, found in (("error", errors), ("warning", warnings))
        for each in found
    ]
    run = {
        "tool": {"driver": {"name": "cagelink", "rules": rules}},
        "originalUriBaseIds": {_ROOT: {"uri": paths.file_uri(Path(root)).removesuffix("/") + "/"}},
        "invocations": [{"executionSuccessful": not errors, "toolExecutionNotifications": notices}],
        "results": [_result(fault, root) for fault in faults],
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return {"$schema": schema, "version": "2.1.0", "runs": [run]}


def _message(plain: str) -> dict[str, str]:
    """Brackets would make a link, and braces a placeholder."""
    return {"text": re.sub(r"[{}]", r"\g<0>\g<0>", re.sub(r"[\\\[\]]", r"\\\g<0>", plain))}


def _result(fault: Fault, root: str) -> dict[str, Any]:
    given = [*fault.steps, *fault.exits, fault.failed_allocation]
    steps = [s for s in given if s and (s.file or s.library)] or [_outside_c(fault, root)]
    identity = ascii((baseline.identity(fault), baseline.own_line(fault))).encode()
    result = {
        "ruleId": fault.kind,
        "ruleIndex": list(KINDS).index(fault.kind),
        "level": "error",
        "message": _message(text.describe(fault, with_source=False)),
        "occurrenceCount": max(fault.count, 1),
        "locations": [_location(step, root) for step in steps[:1]],
        "relatedLocations": [
            {"id": number, "message": _message(text.inert(str(step))), **_location(step, root)}
            for number, step in enumerate(steps[1:], 1)
        ],
        "partialFingerprints": {"cagelink/v1": hashlib.sha256(identity).hexdigest()},
    }
    if steps and (steps[0].callers or steps[0].inside):
        frames: list[Step | Frame] = [*steps[0].inside, steps[0], *steps[0].callers]
        result["stacks"] = [{"frames": [{"location": _location(each, root)} for each in frames]}]
    return result


def _outside_c(fault: Fault, root: str) -> Step:
    """Code scanning rejects a whole file if one result has no location."""
    lines = (re.fullmatch(r"([^<].*):(\d+) in .*", step.python or "") for step in fault.steps)
    if found := next(filter(None, lines), None):
        return Step("", file=os.path.abspath(found[1]), line=int(found[2]))
    test = fault.tests[0].partition("::")[0] if fault.tests else None
    return Step("", file=test or os.path.join(root, "pyproject.toml"), line=1)


def _location(at: Step | Frame, root: str) -> dict[str, Any]:
    path = Path(at.file or at.library or "")
    if path.is_absolute() and not path.is_relative_to(root):
        artifact = {"uri": paths.file_uri(path)}
    else:
        name = path.relative_to(root) if path.is_absolute() else path
        artifact = {"uri": quote(os.fsencode(name)), "uriBaseId": _ROOT}
    physical: dict[str, Any] = {"artifactLocation": artifact}
    if at.file and at.line:
        physical["region"] = {"startLine": at.line}
        if isinstance(at, Step) and at.source:
            physical["region"]["snippet"] = {"text": at.source[1]}
    logical = [{"name": at.function, "kind": "function"}] if at.function else []
    return {"physicalLocation": physical, "logicalLocations": logical}
