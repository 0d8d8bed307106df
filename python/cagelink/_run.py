"""`cagelink run`: becomes a Python in which `_startup` turns the bridge on."""

import argparse
import os
import site
import sys
from typing import NoReturn

from . import _host, _paths, _settings
from ._errors import CommandError

_HOOK_FILE = "cagelink_run.pth"


def turn_on_for_children() -> None:
    """Makes every Python started from now on enable the bridge before it runs anything."""
    os.environ["CAGELINK_ENABLE"] = "1"
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    if any(os.path.exists(os.path.join(f, _HOOK_FILE)) for f in folders if f in sys.path):
        return
    # cagelink is not in site-packages, so its `.pth` file is not read.
    fallback, path = os.path.join(_paths.PACKAGE, "_site"), os.environ.get("PYTHONPATH")
    if fallback not in (path or "").split(os.pathsep):
        os.environ["PYTHONPATH"] = os.pathsep.join([fallback, path] if path else [fallback])


def _prepare_check(options: argparse.Namespace, python_args: list[str]) -> None:
    """Sets the checker's variables. With `--fail-allocations` it runs a script, and exits."""
    from pathlib import Path

    from ._check import config, failing, faults

    settings = config.load(Path.cwd())
    os.environ.update(settings.environment | os.environ | {"CAGELINK_CHECK": "1"})
    json = os.path.abspath(options.json) if options.json else settings.json
    fails_allocations = options.fail_allocations or settings.fail_allocations
    if json:  # A program that never loads an extension writes nothing.
        faults.write_json(json, [])
    if python_args[:2] == ["-m", "pytest"] or python_args[:1] == ["-mpytest"]:
        extra = [f"--cagelink-json={json}"] if json else []
        extra += ["--cagelink-fail-allocations"] * fails_allocations
        position = 1 + (python_args[0] == "-m")
        python_args[position:position] = extra
    elif fails_allocations:
        sys.exit(failing.run_program([sys.executable, *python_args], settings.suppresses, json))
    elif json:
        os.environ["CAGELINK_CHECK_JSON"] = json


def run(options: argparse.Namespace, python_args: list[str]) -> NoReturn:
    """Replaces this process with `python PYTHON_ARGS`, so signals and exit codes are Python's."""
    _host.check_host()
    stress = 1 if options.stress and options.stress_every is None else options.stress_every
    settings = {
        "CAGELINK_STRESS": stress,
        "CAGELINK_COLLECTOR": options.collector,
        "CAGELINK_FREE": options.free,
        "CAGELINK_HEAP_LIMIT": options.heap_limit,
        "CAGELINK_VERIFY": 1 if options.verify else None,
        "CAGELINK_STATS_PID": os.getpid() if options.stats else None,
    }
    os.environ.update({name: str(value) for name, value in settings.items() if value is not None})
    turn_on_for_children()
    try:
        if options.check or options.fail_allocations or options.json:
            _prepare_check(options, python_args)
        elif "CAGELINK_FREE" not in os.environ:
            from pathlib import Path

            from ._check import config

            os.environ.update(config.load_freeing(Path.cwd()))
        _settings.from_environment()
        _settings.frees_promptly()
    except ValueError as error:
        raise CommandError(error) from None
    os.execv(sys.executable, [sys.executable, *python_args])
