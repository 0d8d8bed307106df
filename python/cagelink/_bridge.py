"""Starts the native bridge, as the environment says."""

from __future__ import annotations

from . import _host, _settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType


def running() -> ModuleType:
    """The native module, with the bridge started."""
    module = _host.native()
    if not module.started():
        start()
    return module


def start() -> None:
    """Starts the bridge, or brings a running one into line with the environment."""
    settings = (*_settings.from_environment(), _settings.frees_promptly())
    if _settings.is_on("CAGELINK_CHECK"):
        from ._check import process

        process.start()
    _host.native().start(*settings)
