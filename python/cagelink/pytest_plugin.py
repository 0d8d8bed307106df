"""`pytest --cagelink`: runs the tests with the bridge on. Without its flags this does nothing."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import TYPE_CHECKING, Any, NoReturn

import pytest

import cagelink

from ._base import variables

if TYPE_CHECKING:
    from ._runtime.fixture import Fixture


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
        help="like --cagelink; with deferred, objects are freed only after collections, as on PyPy",
    )
    group.addoption(
        "--cagelink-check",
        action="store_true",
        help="like --cagelink, and fail each test in which C misuses a reference",
    )
    for name, (value, summary) in variables.CHECK_FLAGS.items():
        kind: dict[str, Any] = {"metavar": value} if value else {"action": "store_true"}
        group.addoption(f"--cagelink-{name}", help=f"like --cagelink-check, and {summary}", **kind)
    for name, value, summary in (
        ("collector", "NAME", f"with this collector: {', '.join(variables.COLLECTORS)}"),
        ("stress-every", "N", "and move every managed object at every Nth chance"),
        ("heap-limit", "SIZE", "and raise MemoryError beyond this, e.g. 64M"),
    ):
        group.addoption(f"--cagelink-{name}", metavar=value, help=f"like --cagelink, {summary}")
    group.addoption(
        "--cagelink-verify",
        action="store_true",
        help="like --cagelink, and check the whole heap around each collection",
    )


@pytest.fixture(name="cagelink")
def cagelink_fixture() -> Fixture:
    """Has `collect()`, `track(obj)` and `assert_freed(handle)`."""
    from ._runtime.fixture import Fixture

    return Fixture()


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    """Acts before any conftest.py, which may import the extension."""
    _turn_on(early_config, early_config.known_args_namespace)


def pytest_configure(config: pytest.Config) -> None:
    """Covers the plugin being loaded too late for the hook above."""
    _turn_on(config, config.option)


def _given(options: object, names: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(options, f"cagelink_{name.replace('-', '_')}", None) for name in names}
    return {name: value for name, value in values.items() if value}


class _OwnModules:
    """Finds our modules ahead of pytest, which compiles those of a plugin anew to rewrite them."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, path, target) if name.startswith("cagelink.") else None


def _turn_on(config: pytest.Config, options: object) -> None:
    stress, flags = _given(options, ["stress"]), _given(options, variables.CHECK_FLAGS)
    chosen = _given(options, variables.VARIABLES)
    is_asked = bool(flags or _given(options, ["check"]))
    check = is_asked or variables.is_on("CAGELINK_CHECK")  # As under `cagelink run --check`.
    if config.pluginmanager.has_plugin(Bridge.NAME) or not (
        stress or chosen or check or getattr(options, "cagelink", False)
    ):
        return
    if _OwnModules not in sys.meta_path:
        sys.meta_path.insert(0, _OwnModules)
    from ._base import host
    from ._check import config as project
    from ._commands import run
    from ._runtime import bridge

    saved = dict(os.environ)
    native = host.native()
    try:
        if _is_the_command(config) and run.preload_sanitizer(check):
            _start_again(config)
        settings = project.load(config.rootpath).with_flags(flags)
        os.environ.update(settings.environment | ({"CAGELINK_CHECK": "1"} if check else {}))
        for name, value in chosen.items():
            variable, parse = variables.VARIABLES[name]
            try:
                parse(str(value))
            except ValueError as error:
                raise ValueError(f"--cagelink-{name}: {error}") from None
            os.environ[variable] = str(value)
        collector, period, *_ = variables.from_environment()
        if stress and not period:
            os.environ["CAGELINK_STRESS"] = "1"
            if native.started():  # The collector can no longer change.
                os.environ["CAGELINK_COLLECTOR"] = collector
        if check:
            from ._check.plugin import Checker

            config.pluginmanager.register(Checker(config, settings, is_asked), Checker.NAME)
        bridge.start()
    except (ValueError, RuntimeError, OSError) as error:
        raise pytest.UsageError(f"cagelink: {error}") from None
    cagelink.enable()
    run.turn_on_for_children()
    changed = {name: saved.get(name) for name, now in os.environ.items() if saved.get(name) != now}
    config.pluginmanager.register(Bridge(changed, check), Bridge.NAME)


def _is_the_command(config: pytest.Config) -> bool:
    """Whether the process has done nothing but start pytest, as with `pytest.main` it may have."""
    main = getattr(sys.modules["__main__"], "__file__", "").split(os.sep)
    is_pytest = main[-1] in ("pytest", "py.test") or main[-2:] == ["pytest", "__main__.py"]
    return is_pytest and list(config.invocation_params.args) == sys.argv[1:]


def _start_again(config: pytest.Config) -> NoReturn:
    if capture := config.pluginmanager.getplugin("capturemanager"):
        capture.stop_global_capturing()
    os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


class Bridge:
    """The hooks that exist only while the bridge is on."""

    NAME = "cagelink-bridge"

    def __init__(self, earlier_environment: dict[str, str | None], is_checked: bool) -> None:
        self._earlier_environment, self._is_checked = earlier_environment, is_checked
        self._collect = sys.modules["cagelink._native"].collect_after_test
        self._warnings: set[str] = set()
        self._views: dict[str, str] = {}

    def pytest_report_header(self) -> str:
        collector, stress, *_ = variables.from_environment()
        is_deferred = not variables.frees_promptly()
        extras = ", under stress" * bool(stress) + ", deferred freeing" * is_deferred
        return f"cagelink: {collector} collector{extras}"

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_teardown(self) -> Iterator[None]:
        """Runs a test's deallocators while it is still the current test."""
        yield
        if not self._is_checked:  # The checker collects for itself.
            self._collect()

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        from ._runtime import loaders

        self._views |= loaders.views()
        self._warnings.update(loaders.outdated)
        output = getattr(session.config, "workeroutput", {})
        output.update(cagelink_views=self._views, cagelink_warnings=list(self._warnings))

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: object) -> None:
        """Under xdist, the modules were loaded by the workers."""
        self._views |= getattr(node, "workeroutput", {}).get("cagelink_views", {})
        self._warnings.update(getattr(node, "workeroutput", {}).get("cagelink_warnings", ()))

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        from ._runtime import loaders

        if self._is_checked:  # The checker's summary has all this.
            return
        for line in loaders.summary(self._views):
            terminalreporter.write_line(line)
        for warning in sorted(self._warnings):
            terminalreporter.write_line(f"cagelink: warning: {warning}", yellow=True)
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
    """The packages that cagelink has built, and that were imported from elsewhere instead."""
    from ._check import outside
    from ._store import contents

    names = (name for name, _ in outside.ordinary_extensions() if contents.library_of(name))
    found = {name.partition(".")[0] for name in names}
    for name in set[str]().union(*(each.top_level for each in contents.current())):
        if "site-packages" in (getattr(sys.modules.get(name), "__file__", None) or "").split(
            os.sep
        ):
            found.add(name)
    yield from sorted(found)
