"""The `cagelink` command."""

import sys

from .._base import variables
from .._base.errors import CommandError

_RUN_VALUE_OPTIONS = (
    *("--stress-every", "--collector", "--free", "--heap-limit"),
    *(f"--{name}" for name, (value, _) in variables.CHECK_FLAGS.items() if value),
)


def _split_run(args: list[str]) -> tuple[list[str], list[str]]:
    """Splits `run ...` into our part and Python's, which starts at the first other word."""
    end = 1
    while end < len(args) and (args[end].startswith("--") or args[end] == "-h"):
        if args[end] == "--":
            return args[:end], args[end + 1 :]
        end += 2 if args[end] in _RUN_VALUE_OPTIONS else 1
    return args[:end], args[end:]


def _dispatch(ours: list[str], python_args: list[str]) -> int:
    from .run import run

    # Making the parser takes longer than starting Python does.
    if ours in (["run"], ["run", "--check"]):
        run({"check": len(ours) == 2}, python_args)
    from .options import parse

    options = parse(ours)
    if options.version:
        from importlib.metadata import version

        print("cagelink", version("cagelink"))
        return 0
    if options.command == "run":
        run(vars(options), python_args)
    if options.command == "inspect":
        from .inspect import inspect_files

        return inspect_files(options.files)
    import dataclasses
    import signal

    from .. import _install
    from .._base import files
    from . import installed

    # What is under way is then undone, and its temporary files are removed.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    files.clear_scratch()
    if options.command == "list":
        print(installed.listing(options.target))
    elif options.command == "uninstall":
        installed.uninstall(options.names, options.target)
    else:
        names = (field.name for field in dataclasses.fields(_install.Recipe))
        recipe = _install.Recipe(**{name: getattr(options, name) for name in names})
        _install.install(
            options.specs,
            options.editable,
            recipe,
            options.target,
            wheel=options.wheel,
            verbose=options.verbose,
        )
    return 0


def main(argv: list[str] | None = None) -> int:
    """Runs the command, and returns its exit status."""
    args = sys.argv[1:] if argv is None else argv
    ours, python_args = _split_run(args) if args[:1] == ["run"] else (args, [])
    try:
        return _dispatch(ours, python_args)
    except (CommandError, ImportError, OSError) as error:
        print(f"cagelink: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
