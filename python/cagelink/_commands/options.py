"""The options of the `cagelink` command."""

import argparse
from collections.abc import Callable

from .._base import variables


def _checked(parse: Callable[[str], object]) -> Callable[[str], object]:
    def convert(text: str) -> object:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(error) from None

    return convert


def _build_setting(text: str) -> str:
    if "=" not in text:
        raise ValueError(f"{text!r} is not of the form KEY=VALUE")
    return text


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cagelink", description="Runs C extensions against a moving, garbage-collected heap."
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, usage: str | None = None) -> Callable[..., object]:
        return commands.add_parser(
            name, help=summary, description=summary, usage=usage, allow_abbrev=False
        ).add_argument

    add = command("install", "build packages against cagelink's headers, and install them")
    add("specs", nargs="*", metavar="SPEC", help="a PyPI requirement, sdist, URL or project folder")
    summary = "use this project's Python files in place, and rebuild its C when that changes"
    add("-e", "--editable", action="append", default=[], metavar="DIR", help=summary)
    add("--target", metavar="DIR", help="install here, not in the folder that only cagelink reads")
    add("--wheel", action="store_true", help="take the published abi3t or PyPy 3.11 wheel")
    add("--api", choices=("host", "pypy"), help="the C API to build with; default: host, else pypy")
    add("--sanitize", choices=("address",), help="build C and C++ with AddressSanitizer")
    add("--no-deps", action="store_true", help="leave out dependencies")
    add("--no-build-isolation", action="store_true", help="use this environment's build tools")
    summary = "pass a setting to the build backend"
    setting = {"type": _checked(_build_setting), "metavar": "KEY=VALUE"}
    add("-C", "--config-settings", action="append", default=[], help=summary, **setting)
    add("--force", action="store_true", help="install even if a compiled module cannot load")
    add("-v", "--verbose", action="store_true", help="show all that pip and the compiler print")

    add = command("list", "show what is installed, and whether it is older than its sources")
    add("--target", metavar="DIR", help="look here, not in the folder that only cagelink reads")

    add = command("uninstall", "remove packages that `cagelink install` installed")
    add("names", nargs="+", metavar="NAME")
    add("--target", metavar="DIR", help="look here, not in the folder that only cagelink reads")
    add("-y", "--yes", action="store_true", help=argparse.SUPPRESS)  # As pip's users type.

    usage = "cagelink run [options] (FILE | -m MODULE | -c CODE) [ARGS...]"
    add = command("run", "run Python with the bridge on, child Pythons included", usage)
    count, size = _checked(variables.parse_count), _checked(variables.parse_size)
    add("--check", action="store_true", help="report reference faults with their C lines; exit 1")
    for name, (value, summary) in variables.CHECK_FLAGS.items():
        kind = {"metavar": value} if value else {"action": "store_true"}
        add(f"--{name}", help=f"--check, and {summary}", **kind)
    add("--stress", action="store_true", help="collect and move everything at every chance")
    add("--stress-every", metavar="N", type=count, help="like --stress, at every Nth chance")
    add("--stats", action="store_true", help="print the heap's counters at exit")
    summary = "default: generational, or semispace under stress"
    add("--collector", choices=variables.COLLECTORS, help=summary)
    add("--free", choices=variables.FREEING, help="default: prompt; deferred is as on PyPy")
    add("--heap-limit", metavar="SIZE", type=size, help="raise MemoryError beyond this, e.g. 64M")
    add("--verify", action="store_true", help="check the whole heap around each collection")

    add = command("inspect", "say whether a .so or a wheel can load, and what is missing")
    add("files", nargs="+", metavar="FILE")
    return parser


def parse(args: list[str]) -> argparse.Namespace:
    """Exits with the usage if they are wrong."""
    parser = _parser()
    options = parser.parse_args(args)
    if options.command is None and not options.version:
        parser.error("give a command: install, list, uninstall, run or inspect")
    if options.command == "install" and not (options.specs or options.editable):
        parser.error("install needs a SPEC, or -e DIR")
    return options
