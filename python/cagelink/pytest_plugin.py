"""`pytest --cagelink`: runs the tests with the bridge on. Without its flags this does nothing."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator

import pytest

import cagelink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._fixture import Fixture


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("cagelink", "running C extensions through cagelink")
    group.addoption(
        "--cagelink",
        action="store_true",
        help="import the packages that `cagelink install` built, and collect after each test",
    )
    group.addoption(
        "--cagelink-stress",
        action="store_true",
        help="like --cagelink, and move every managed object at every chance",
    )
    group.addoption(
        "--cagelink-free",
        choices=("deferred", "prompt"),
        help="like --cagelink; with prompt, objects are freed at their last release, as on CPython",
    )
    group.addoption(
        "--cagelink-check",
        action="store_true",
        help="like --cagelink, and fail each test in which C misuses a reference",
    )
    group.addoption(
        "--cagelink-fail-allocations",
        action="store_true",
        help="like --cagelink-check, and rerun each test with each allocation failing in turn",
    )
    group.addoption(
        "--cagelink-json", metavar="FILE", help="like --cagelink-check, and write the faults here"
    )


@pytest.fixture(name="cagelink")
def cagelink_fixture() -> Fixture:
    """Has `collect()`, `track(obj)` and `assert_freed(handle)`."""
    from ._fixture import Fixture

    return Fixture()


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    """Acts before any conftest.py, which may import the extension."""
    _turn_on(early_config, early_config.known_args_namespace)


def pytest_configure(config: pytest.Config) -> None:
    """Covers the plugin being loaded too late for the hook above."""
    _turn_on(config, config.option)


def _turn_on(config: pytest.Config, options: object) -> None:
    stress = getattr(options, "cagelink_stress", False)
    freeing = getattr(options, "cagelink_free", None)
    json = getattr(options, "cagelink_json", None)
    fail_allocations = getattr(options, "cagelink_fail_allocations", False)
    check = json or fail_allocations or getattr(options, "cagelink_check", False)
    if "CAGELINK_CHECK" in os.environ:  # As under `cagelink run --check`.
        from ._settings import is_on

        check = check or is_on("CAGELINK_CHECK")
    if config.pluginmanager.has_plugin(Bridge.NAME) or not (
        stress or freeing or check or getattr(options, "cagelink", False)
    ):
        return
    from . import _bridge, _host, _run, _settings
    from ._check import config as project
    from ._check.plugin import Checker

    saved = dict(os.environ)
    native = _host.native()
    try:
        settings = project.load(config.rootpath)
        os.environ.update(settings.environment | saved | ({"CAGELINK_CHECK": "1"} if check else {}))
        if freeing:
            os.environ["CAGELINK_FREE"] = freeing
        collector, period, *_ = _settings.from_environment()
        if stress and not period:
            os.environ["CAGELINK_STRESS"] = "1"
            if native.started():  # The collector can no longer change.
                os.environ["CAGELINK_COLLECTOR"] = collector
        _bridge.start()
    except (ValueError, RuntimeError) as error:
        raise pytest.UsageError(f"cagelink: {error}") from None
    cagelink.enable()
    _run.turn_on_for_children()
    changed = {name: saved.get(name) for name, _ in os.environ.items() - saved.items()}
    config.pluginmanager.register(Bridge(changed), Bridge.NAME)
    if check:
        json = json and os.path.abspath(json)
        config.pluginmanager.register(Checker(settings, json, fail_allocations), Checker.NAME)


class Bridge:
    """The hooks that exist only while the bridge is on."""

    NAME = "cagelink-bridge"

    def __init__(self, earlier_environment: dict[str, str | None]) -> None:
        self._earlier_environment = earlier_environment
        self._views: dict[str, str] = {}

    def pytest_report_header(self) -> str:
        from . import _settings

        collector, stress, *_ = _settings.from_environment()
        is_prompt = _settings.frees_promptly()
        extras = ", under stress" * bool(stress) + ", prompt freeing" * is_prompt
        return f"cagelink: {collector} collector{extras}"

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_teardown(self) -> Iterator[None]:
        """Runs a test's deallocators while it is still the current test."""
        yield
        if "CAGELINK_CHECK" not in os.environ:  # The checker collects for itself.
            cagelink.collect()

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        from . import _importer

        self._views |= _importer.views()
        getattr(session.config, "workeroutput", {})["cagelink_views"] = self._views

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: object) -> None:
        """Under xdist, the modules were loaded by the workers."""
        self._views |= getattr(node, "workeroutput", {}).get("cagelink_views", {})

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        from . import _importer

        for line in _importer.summary(self._views):
            terminalreporter.write_line(line)
        for name in _imported_too_early():
            terminalreporter.write_line(
                f"cagelink: {name} was imported before the bridge was on, so its ordinary build "
                "ran; use `cagelink run -m pytest`",
                yellow=True,
            )

    def pytest_unconfigure(self) -> None:
        for name, value in self._earlier_environment.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _imported_too_early() -> Iterator[str]:
    """The packages in cagelink's folder that were imported from site-packages instead."""
    import pkgutil

    from . import _paths

    for package in pkgutil.iter_modules([_paths.packages()]):
        file = getattr(sys.modules.get(package.name), "__file__", None) or ""
        if "site-packages" in file.split(os.sep):
            yield package.name
