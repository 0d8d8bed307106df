"""Starts the native bridge, as the environment says."""

from __future__ import annotations

from . import _host, _origins, _paths, _settings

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
    if any(map(_origins.has_earlier_build, _paths.package_folders())):
        _host.native().expect_earlier_builds()
    _host.native().start(*settings)
