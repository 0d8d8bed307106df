"""One checked run, which may span many processes, and the folder through which they report.

Each process adds to a log as it goes, so a crash loses nothing. The run's owner gives the verdict.
"""

from __future__ import annotations

import dataclasses
import functools
import json
import os
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._base import files, variables
from . import baseline
from .config import Config
from .coverage import Mark
from .faults import Fault

_TURNS = "turns"
# One line of the log. It has any of the fields of `Findings`.
Entry = dict[str, Any]


@dataclass
class Findings:
    """What the processes of a run have logged. `modules` gives the view of each.

    `trials` counts them by why they were left unjudged, which is empty for those that were not.
    """

    faults: list[Fault] = field(default_factory=list)
    modules: dict[str, str] = field(default_factory=dict)
    calls: int = 0
    reached: set[Mark] = field(default_factory=set)
    trials: Counter[str] = field(default_factory=Counter)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @staticmethod
    def of(entries: Iterable[Entry]) -> Findings:
        found = Findings()
        for entry in entries:
            found.faults += map(Fault.of_json, entry.get("faults", ()))
            found.modules |= entry.get("modules", {})
            found.calls += entry.get("calls", 0)
            found.reached.update(map(tuple, entry.get("reached", ())))
            found.trials.update(entry.get("trials", {}))
            found.errors += [e for e in entry.get("errors", ()) if e not in found.errors]
            found.warnings += [w for w in entry.get("warnings", ()) if w not in found.warnings]
        return found


@dataclass
class Run:
    """`outer` names the run that this one was started within, which hears all that it does."""

    owner: int
    folder: str
    settings: Config
    outer: str | None = None

    @staticmethod
    def create(settings: Config, *, is_nested: bool = True) -> Run:
        """A run that this process owns. `ValueError` if its baseline is unfit."""
        outer = os.environ.get(variables.RUN) if is_nested else None
        run = Run(os.getpid(), tempfile.mkdtemp(prefix="cagelink-run-"), Config(""), outer)
        try:
            Path(run.folder, "log").touch()
            run.configure(settings)
        except BaseException:
            run.remove()
            raise
        return run

    @staticmethod
    def named(name: str | None) -> Run | None:
        """The run of that name, unless it has ended or is on another machine."""
        owner, _, folder = (name or "").partition(":")
        try:
            data = json.loads(Path(folder, "settings.json").read_bytes()) if folder else None
            return data and Run(int(owner), folder, Config(**data["settings"]), data["outer"])
        except (OSError, ValueError):
            return None

    @property
    def name(self) -> str:
        """What `variables.RUN` holds in the run's processes."""
        return f"{self.owner}:{self.folder}"

    @property
    def is_mine(self) -> bool:
        """Whether this process is the owner."""
        return self.owner == os.getpid()

    @functools.cached_property
    def _outer_turns(self) -> str | None:
        outer = Run.named(self.outer)
        return outer.turns if outer else None

    @property
    def turns(self) -> str | None:
        """The file by which the processes share out the trials, if the run makes any."""
        is_on = self.settings.makes_trials and os.path.isdir(self.folder)
        return (self._outer_turns or os.path.join(self.folder, _TURNS)) if is_on else None

    def configure(self, settings: Config) -> None:
        """Changes the settings, for the processes that start from now on too."""
        if (path := settings["baseline"]) != self.settings["baseline"]:
            # The run may write over the original.
            old = baseline.read(path) if path and os.path.exists(path) else []
            Path(self.folder, "baseline").write_text(json.dumps([f.as_json() for f in old]))
        self.settings = settings
        data = {"settings": dataclasses.asdict(settings), "outer": self.outer}
        Path(self.folder, "settings.json").write_text(json.dumps(data))

    def baseline(self) -> baseline.Baseline:
        """The faults that fail nothing."""
        try:
            old = json.loads(Path(self.folder, "baseline").read_bytes())
        except FileNotFoundError:
            old = []
        return baseline.Baseline(map(Fault.of_json, old))

    def log(self, entry: Entry) -> None:
        """Adds to the log. A process that outlives the run has nobody left to tell."""
        if not any(entry.values()):
            return
        log = Path(self.folder, "log")
        with suppress(FileNotFoundError), files.locked(self.folder), open(log, "r+b") as file:
            file.seek(0, os.SEEK_END)
            # A process that was killed may have left half a line.
            file.write(f"\n{json.dumps(entry)}".encode())
        if outer := Run.named(self.outer):
            outer.log(entry)

    def log_faults(self, faults: Iterable[Fault]) -> None:
        """`log` for faults alone."""
        self.log({"faults": [fault.as_json() for fault in faults]})

    def entries(self) -> list[Entry]:
        """All that has been logged."""
        try:
            lines = Path(self.folder, "log").read_bytes().split(b"\n")
        except OSError as error:
            return [{"errors": [f"the run's findings are lost, with its folder: {error}"]}]
        entries = []
        for line in filter(None, lines):
            with suppress(ValueError):
                entries.append(json.loads(line))
        return entries

    def snapshot(self) -> dict[str, str]:
        """The folder's files, for what happens after it is gone."""
        with suppress(OSError):
            kept = (file for file in Path(self.folder).iterdir() if file.name != _TURNS)
            return {file.name: file.read_text() for file in kept}
        return {}

    @staticmethod
    def restored(snapshot: dict[str, str]) -> Run | None:
        """A run that this process owns, with the files of one that has ended."""
        if not snapshot:
            return None
        folder = tempfile.mkdtemp(prefix="cagelink-run-")
        for name, content in snapshot.items():
            Path(folder, name).write_text(content)
        return Run.named(f"{os.getpid()}:{folder}")

    def remove(self) -> None:
        """Ends the run."""
        shutil.rmtree(self.folder, ignore_errors=True)
