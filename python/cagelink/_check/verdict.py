"""What a checked run comes to, on the terminal and in the files that were asked for."""

from __future__ import annotations

import functools
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from .._base import files
from . import config, github, sarif, sources, text
from .coverage import Coverage
from .faults import Fault, merge
from .runs import Entry, Findings, Run

_MOST_MODULES = 8
_MOST_NOTES = 5
_NOTHING_CHECKED = (
    "no module came through the bridge, so nothing was checked. Build your extension with "
    "`cagelink install .`, and see that the run imports it. If it is meant to import none, set "
    "`allow-unchecked = true` under [tool.cagelink] in pyproject.toml"
)
_NOT_REPLAYED = (
    "the run did not reach the trial to replay; it needs the same build, in the same folder, "
    "and the same calls into C"
)


def begin(settings: config.Config) -> None:
    """Replaces an earlier run's files, in case this one is killed. `ValueError` if it cannot."""
    unfinished = ["the run did not finish"]
    documents = {
        "json": {"faults": [], "errors": unfinished},
        "sarif": sarif.document([], unfinished, [], settings.root),
    }
    for name, document in documents.items():
        if settings[name] and not _is_same(settings[name], settings["baseline"]):
            _write(settings[name], document)


def _is_same(path: str, other: str | None) -> bool:
    return other is not None and os.path.realpath(path) == os.path.realpath(other)


def _write(path: str, document: dict[str, Any] | str) -> None:
    content = document if isinstance(document, str) else f"{json.dumps(document, indent=1)}\n"
    try:
        files.write_whole(path, os.fsencode(content))
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None


class Verdict:
    """`faults` are those that fail the run, and `known` those that the baseline excuses.

    `generated` are those in a generator's own code.
    """

    def __init__(self, run: Run, entries: Sequence[Entry], *, needs_module: bool = True) -> None:
        self._settings = settings = run.settings
        self._found = found = Findings.of(entries)
        reportable = merge(fault for fault in found.faults if not settings.suppresses(fault))
        self.faults, self.known = run.baseline().split(reportable)
        self.generated = merge(fault for fault in found.faults if fault.is_of_generator)
        self.errors, self.warnings = list(found.errors), list(found.warnings)
        if needs_module and not found.modules and not settings["allow-unchecked"]:
            self.errors.append(_NOTHING_CHECKED)
        if settings["replay"] and needs_module and not found.trials[""]:
            self.errors.append(_NOT_REPLAYED)
        self._unused = [
            rule
            for rule in settings.suppressions
            if found.modules and not any(config.matches(rule, fault) for fault in found.faults)
        ]
        for rule in self._unused:
            listed = ", ".join(
                f"{n} = {json.dumps(v, ensure_ascii=False)}" for n, v in rule.items()
            )
            self.warnings.append(f"unused suppression in pyproject.toml: {{ {listed} }}")

    @functools.cached_property
    def _coverage(self) -> Coverage:
        return Coverage(self._found.reached)

    @property
    def fails(self) -> bool:
        """Whether the run must not pass."""
        return bool(self.faults or self.errors)

    def write_files(self) -> None:
        """Writes the JSON, the SARIF and a baseline that is missing. A failure is an error."""
        settings, root = self._settings, github.repository(self._settings.root)
        is_missing = (path := settings["baseline"]) and not os.path.exists(path)
        if is_missing and not self.errors and self._has_written(path, self._as_json()):
            self.warnings.append(
                f"there was no baseline, so this run's faults are now in {sources.relative(path)}; "
                "commit it, and later runs fail only on new ones"
            )
        if settings["coverage"]:
            self._has_written(settings["coverage"], self._coverage.lcov())
        if settings["json"]:
            self._has_written(settings["json"], self._as_json())
        if settings["sarif"]:
            document = sarif.document(self.faults, self.errors, self.warnings, root)
            self._has_written(settings["sarif"], document)

    def _has_written(self, path: str, document: dict[str, Any] | str) -> bool:
        try:
            _write(path, document)
        except ValueError as error:
            self.errors.append(str(error))
            return False
        return True

    def annotations(self) -> list[str]:
        """The lines for GitHub Actions, if they are wanted. This also writes the step's summary."""
        wanted = self._settings["annotations"]
        if not (os.environ.get("GITHUB_ACTIONS") == "true" if wanted is None else wanted):
            return []
        if self.fails:
            reports = [*self.errors, *(text.describe(fault) for fault in self.faults)]
            github.summarise(self._last_line(), reports)
        root = github.repository(self._settings.root)
        errors = [github.command("error", each, title="cagelink") for each in self.errors]
        warnings = [github.command("warning", each, title="cagelink") for each in self.warnings]
        errors += (github.annotation(fault, root) for fault in self.faults)
        return [
            *github.as_many_as_shown("error", errors),
            *github.as_many_as_shown("warning", warnings),
        ]

    def render(self, colour: bool) -> str:
        """The faults, the notices, and last the line that says what was checked."""
        lines = [f"{text.describe(fault, colour)}\n" for fault in self.faults]
        notes = (f"{it.kind} in a generator's own code: {it.steps[0]}" for it in self.generated)
        generated = list(dict.fromkeys(notes))
        if (rest := len(generated) - _MOST_NOTES) > 1:
            generated[_MOST_NOTES:] = [f"{rest} more in generators' own code are in the JSON"]
        unjudged = (
            f"in {text.count(number, 'trial')} nothing was judged, since {reason}"
            for reason, number in self._found.trials.items()
            if reason
        )
        for label, style, notices in (
            ("note", text.BLUE, [*generated, *unjudged]),
            ("warning", text.YELLOW, self.warnings),
            ("error", text.RED, self.errors),
        ):
            label = text.paint(label, style, colour)
            lines += [f"cagelink: {label}: {text.inert(notice)}" for notice in notices]
        lines += self._coverage.table() if self._settings["coverage"] else []
        lines += [f"cagelink: {line}" for line in self._coverage.summary()]
        return "\n".join([*lines, text.paint(self._last_line(), text.BOLD, colour)])

    def publish(self) -> None:
        """Writes the files, and prints."""
        self.write_files()
        if lines := self.annotations():
            emit(1, "\n".join(["", *lines]))
        emit(2, self.render(text.wants_colour(2)))

    def _last_line(self) -> str:
        found = f"{text.count(len(self.faults), 'fault')} found"
        found += f", besides {len(self.known)} in the baseline" if self.known else ""
        modules = self._found.modules
        groups = []
        for view in sorted(set(modules.values())):
            names = sorted(name for name in modules if modules[name] == view)
            if len(names) > _MOST_MODULES + 1:
                names[_MOST_MODULES:] = [f"{len(names) - _MOST_MODULES} more"]
            groups.append(f"{', '.join(names)} ({view} API)")
        calls = text.count(self._found.calls, "call")
        checked = " and ".join(groups) or "no module"
        trials = f", and judged {text.count(self._found.trials[''], 'trial')}"
        trials *= self._settings.makes_trials
        return text.inert(f"cagelink: {found}; checked {checked} in {calls} into C{trials}")

    def _as_json(self) -> dict[str, Any]:
        return {
            "faults": [fault.as_json() for fault in self.faults],
            "known": [fault.as_json() for fault in self.known],
            "generated": [fault.as_json() for fault in self.generated],
            "checked": {"modules": self._found.modules, "calls": self._found.calls},
            "coverage": self._coverage.counts(),
            "trials": {
                "judged": self._found.trials[""],
                "unjudged": {why: count for why, count in self._found.trials.items() if why},
            },
            "errors": self.errors,
            "unused_suppressions": self._unused,
        }


def failing(run: Run, faults: Sequence[Fault]) -> list[Fault]:
    """Those of some faults that fail the run."""
    return run.baseline().split(merge(f for f in faults if not run.settings.suppresses(f)))[0]


def tell_own(run: Run, faults: Sequence[Fault]) -> bool:
    """Prints those of a process's faults that fail the run. Returns whether there are any."""
    if new := failing(run, faults):
        reports = [text.describe(fault, text.wants_colour(2)) for fault in new]
        total = f"cagelink: {text.count(len(new), 'fault')} found in a child process"
        emit(2, "\n\n".join([*reports, total]))
    return bool(new)


def emit(descriptor: int, lines: str) -> None:
    """Prints past `sys.stdout` and `sys.stderr`, which a program may have replaced or closed."""
    with suppress(OSError), open(descriptor, "wb", closefd=False) as stream:
        stream.write(f"{lines}\n".encode(errors="backslashreplace"))
