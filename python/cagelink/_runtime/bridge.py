"""Starts the native bridge, as the environment says."""

from __future__ import annotations

from .._base import host, variables
from .._store import contents

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType


def running() -> ModuleType:
    """The native module, with the bridge started."""
    module = host.native()
    if not module.started():
        start()
    return module


def start() -> None:
    """Starts the bridge, or brings a running one into line with the environment."""
    settings = (*variables.from_environment(), variables.frees_promptly())
    if variables.is_on("CAGELINK_CHECK"):
        from .._check import process

        process.start()
    if any(each.has_earlier_build for each in contents.current()):
        host.native().expect_earlier_builds()
    host.native().start(*settings)
