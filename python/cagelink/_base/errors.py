"""The package's own errors and notices."""

import sys


class BuildError(ImportError):
    """An extension could not be compiled. The message holds what the compiler said."""

    __module__ = "cagelink"


def say(message: str) -> None:
    """Tells the user something, on standard error."""
    print(f"cagelink: {message}", file=sys.stderr, flush=True)


class CommandError(Exception):
    """A failure that the command reports in one message, with no traceback."""
